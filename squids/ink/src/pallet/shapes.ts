import type { Hex } from '../abi/reading'
import type { Call, Event } from './fields'

/** An event of the pallet, whichever shape the runtime gives it. */
export type PalletEvent = { source: Event; contract: Hex } & Report

type Report =
  | { kind: 'emitted'; data: Buffer }
  /** These three come last of what the contract's code did, and only if it succeeded. */
  | { kind: 'instantiated'; caller: Hex }
  | { kind: 'called'; caller: Hex | null }
  | { kind: 'delegated'; codeHash: Hex }
  | { kind: 'codeChanged'; newCodeHash: Hex; oldCodeHash: Hex }
  | { kind: 'ended' }

/** A call or an instantiation that an extrinsic holds. */
export interface PalletCall {
  source: Call
  /** The event that reports it. */
  kind: 'called' | 'instantiated'
  caller: Hex | null
  /** Null in an instantiation, and where an index stands for the address. */
  contract: Hex | null
  /** Of an instantiation. */
  codeHash: Hex | null
  value: bigint
  data: Buffer
}

/** The runtime's, by which the pallet names code. */
export type Hash = (bytes: Uint8Array) => Hex | null

type Shape = [kind: Report['kind'], ...fields: string[]]

/** The fields are in the order of the runtimes that leave them unnamed. */
const EVENTS: Record<string, Shape> = {
  'Contracts.ContractEmitted': ['emitted', 'contract', 'data'],
  'Contracts.ContractExecution': ['emitted', 'contract', 'data'],
  'Contracts.Contract': ['emitted', 'contract', 'data'],
  'Contracts.Instantiated': ['instantiated', 'deployer', 'contract'],
  'Contracts.Called': ['called', 'caller', 'contract'],
  'Contracts.DelegateCalled': ['delegated', 'contract', 'codeHash'],
  'Contracts.ContractCodeUpdated': ['codeChanged', 'contract', 'newCodeHash', 'oldCodeHash'],
  'Contracts.Terminated': ['ended', 'contract'],
  'Contracts.Evicted': ['ended', 'contract'],
}

const CALLS: Record<string, PalletCall['kind']> = {
  'Contracts.call': 'called',
  'Contracts.call_old_weight': 'called',
  'Contracts.instantiate': 'instantiated',
  'Contracts.instantiate_old_weight': 'instantiated',
  'Contracts.instantiate_with_code': 'instantiated',
  'Contracts.instantiate_with_code_old_weight': 'instantiated',
}

export const EVENT_NAMES = Object.keys(EVENTS)
export const CALL_NAMES = Object.keys(CALLS)

export function palletEventOf(source: Event): PalletEvent {
  const [kind, ...names] = EVENTS[source.name]
  const isNamed = typeof source.args === 'object' && !Array.isArray(source.args)
  const args = isNamed ? source.args : Object.fromEntries(names.map((name, at) => [name, [source.args].flat()[at]]))
  const hex = (name: string) => hexIn(source, args[name], name)
  const about = { source, contract: hex('contract') }
  switch (kind) {
    case 'emitted':
      return { ...about, kind, data: bytesOf(hex('data')) }
    case 'instantiated':
      return { ...about, kind, caller: hex('deployer') }
    case 'called':
      return { ...about, kind, caller: accountOf(args.caller) }
    case 'delegated':
      return { ...about, kind, codeHash: hex('codeHash') }
    case 'codeChanged':
      return { ...about, kind, newCodeHash: hex('newCodeHash'), oldCodeHash: hex('oldCodeHash') }
    case 'ended':
      return { ...about, kind }
  }
}

export function palletCallOf(source: Call, hash: Hash): PalletCall {
  const { name, args, origin } = source
  const kind = CALLS[name]
  const codeHash = () => args.codeHash ?? hash(bytesOf(hexIn(source, args.code, 'code')))
  return {
    source,
    kind,
    caller: origin?.__kind === 'system' ? accountOf(origin.value) : null,
    contract: kind === 'called' ? accountOf(args.dest) : null,
    codeHash: kind === 'instantiated' ? codeHash() : null,
    value: BigInt(args.value ?? args.endowment),
    data: bytesOf(hexIn(source, args.data, 'data')),
  }
}

/** Of a plain key, an address or an origin. */
function accountOf(value: Hex | { __kind: string; value?: Hex }): Hex | null {
  if (typeof value === 'string') return value
  return ['Id', 'AccountId', 'Signed'].includes(value.__kind) ? value.value! : null
}

function hexIn({ name }: Event | Call, value: unknown, field: string): Hex {
  if (typeof value === 'string' && value.startsWith('0x')) return value
  throw new Error(`${name} has no "${field}" of bytes, so this chain's Contracts pallet is not one that can be read.`)
}

function bytesOf(hex: Hex): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}
