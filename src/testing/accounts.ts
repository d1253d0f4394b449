import { DEV_ACCOUNTS } from '../devnet/accounts'
import type { Writer } from '../writer'

export type AccountName = (typeof DEV_ACCOUNTS)[number]['name']

export const ADDRESSES = Object.fromEntries(DEV_ACCOUNTS.map(({ name, address }) => [name, address])) as Readonly<
  Record<AccountName, string>
>

const WRITES = [
  'set',
  'add',
  'remove',
  'registerGame',
  'addAuthority',
  'removeAuthority',
  'batch',
  'adjust',
  'keepBest',
  'update',
] as const

/** The writing methods of `Writer`, with nothing to connect or close. */
export type AccountWriter = Pick<Writer, (typeof WRITES)[number]>

/** Each call takes the account's current writer, since a fork replaces it. */
export function accountWriter(
  withWriter: (write: (writer: Writer) => Promise<unknown>) => Promise<unknown>,
): AccountWriter {
  const methods = WRITES.map((name) => [
    name,
    (...args: unknown[]) => withWriter((writer) => Reflect.apply(writer[name], writer, args)),
  ])
  return Object.fromEntries(methods) as AccountWriter
}
