import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded, DispatchError } from './block'
import { joinDocs, palletsOf } from './declared-pallets'

/** Kept aside, since a description is stored and sent whole. */
const values = new WeakMap<DispatchError, Decoded>()

/** Names a value of the runtime's `DispatchError`, in each form that the type has had. */
export function describeError(runtime: Runtime, error: Decoded): DispatchError {
  const description = nameError(runtime, error)
  values.set(description, error)
  return description
}

/** The reverse of `describeError`. */
export function valueOfError(description: DispatchError): Decoded {
  return values.get(description)
}

function nameError(runtime: Runtime, error: Decoded): DispatchError {
  const isModule = error?.__kind === 'Module' || (error?.__kind === undefined && error?.module !== undefined)
  if (!isModule) return { pallet: null, name: error?.value?.__kind ?? error?.__kind ?? 'Other', docs: null }
  const fields = error.value ?? error
  const palletIndex = fields.index ?? fields.module
  const index = typeof fields.error === 'string' ? parseInt(fields.error.slice(2, 4), 16) : fields.error
  const pallet = palletsOf(runtime).find((candidate) => candidate.index === palletIndex)
  const known = pallet?.errors.find((candidate) => candidate.index === index)
  return { pallet: pallet?.name ?? null, name: known?.name ?? `Error${index}`, docs: joinDocs(known?.docs) }
}
