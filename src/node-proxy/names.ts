import type { Runtime } from '@subsquid/substrate-runtime'
import { closest } from 'fastest-levenshtein'
import { palletsOf } from '../decode/declared-pallets'
import { looseName } from '../decode/loose-name'
import { UserError } from '../errors'
import { quoted } from '../graphql/scalars'

function find(names: string[], given: string, code: string, lack: string): string {
  const name = names.includes(given) ? given : names.find((candidate) => looseName(candidate) === looseName(given))
  if (name) return name
  const hint = names.length > 0 ? ` The nearest is ${closest(given.slice(0, 100), names)}.` : ''
  throw new UserError(code, `${lack} ${quoted(given)}.${hint} The query \`metadata\` lists them.`)
}

export function findPallet(runtime: Runtime, given: string): string {
  const names = palletsOf(runtime).map(({ name }) => name)
  return find(names, given, 'UNKNOWN_PALLET', `Runtime ${runtime.specVersion} has no pallet`)
}

/** As `Pallet.Item`. */
export function findStorageItem(runtime: Runtime, givenPallet: string, given: string): string {
  const pallet = findPallet(runtime, givenPallet)
  const names = Object.keys(runtime.description.storage[pallet]?.items ?? {})
  return `${pallet}.${find(names, given, 'UNKNOWN_ITEM', `${pallet} has no storage item`)}`
}

export function findConstant(runtime: Runtime, givenPallet: string, given: string): [pallet: string, name: string] {
  const pallet = findPallet(runtime, givenPallet)
  const names = Object.keys(runtime.description.constants[pallet] ?? {})
  return [pallet, find(names, given, 'UNKNOWN_ITEM', `${pallet} has no constant`)]
}
