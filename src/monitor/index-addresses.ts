import type { AddressFormat } from '../decode/address'

/** How the index beside a monitor writes accounts. Null where there is none, or it is empty: then the runtime decides. */
export type IndexAddresses = () => Promise<AddressFormat | null>

/** Once there is an answer, nobody waits for the next, since a monitor must outlast a database that is busy or gone. */
export function remembering(read: IndexAddresses): IndexAddresses {
  let known: AddressFormat | null = null
  let reading: Promise<unknown> | undefined
  return async () => {
    reading ??= read()
      .then((found) => (known = found))
      .catch(() => {})
      .finally(() => (reading = undefined))
    if (!known) await reading
    return known
  }
}
