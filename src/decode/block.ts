import type { Runtime } from '@subsquid/substrate-runtime'
import type { Header, Hex, RawBlock } from '../chain/chain'
import type { TypeId } from './metadata-types'

/** A value as Subsquid's codec gives it: bytes as hex, wide integers as bigint, an enum as `{__kind, …}`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- its shape is known only from the chain's metadata
export type Decoded = any

export interface DispatchError {
  pallet: string | null
  name: string
  docs: string | null
}

export interface Event {
  index: number
  /** `Pallet.Name` */
  name: string
  args: Decoded
  phase: 'Initialization' | 'ApplyExtrinsic' | 'Finalization'
  extrinsicIndex: number | null
}

/** A call as data, whether or not it ran. */
export interface CallData {
  /** `Pallet.call_name` */
  name: string
  args: Decoded
}

export interface Call extends CallData {
  /** The account on whose behalf it ran, as a public key. Null for root, for none, and where it cannot be known. */
  origin: Hex | null
  isRoot: boolean
  /** It ran, and neither it nor anything around it was reverted. */
  success: boolean
  error: DispatchError | null
  /** The calls that it wraps, in order, those that failed or never ran too. */
  children: Call[]
  /** It carries calls that it may have run, with outcomes that we cannot tell. They are not among `children`. */
  isOpaque: boolean
  /** What it and its children emitted, as closely as the wrappers' own events mark that off. */
  events: Event[]
}

/** An asset's id as the runtime has it: a number, an enum or an XCM location. */
export interface Asset {
  type: TypeId
  id: Decoded
}

export interface EthereumTransaction {
  /** The 20-byte address that signed it. */
  sender: Hex | null
  /** Why it was reverted, where its extrinsic succeeded all the same. */
  error: DispatchError | null
}

export interface Extrinsic {
  index: number
  hash: Hex
  signer: Hex | null
  /** Null where the extrinsic cannot be read. */
  call: Call | null
  /** False where its events cannot be read. `success` is then false too, and its call opaque. */
  hasOutcome: boolean
  success: boolean
  error: DispatchError | null
  /** As paid in the native token, tip included. */
  fee: bigint | null
  /** In place of `fee`, where another asset paid it. */
  assetFee: { asset: Asset; amount: bigint | null } | null
  ethereum: EthereumTransaction | null
  weight: bigint | null
  events: Event[]
}

/** An extrinsic that cannot be read, or the rest of a block's events from one that cannot. */
export interface Unreadable {
  kind: 'EXTRINSIC' | 'EVENTS'
  index: number
  reason: string
}

/** A call that the runtime ran by itself: by the scheduler, a collective, a whitelist or a message. */
export interface Dispatch {
  /** The event that reports it. */
  event: Event
  /** Null where it cannot be read. */
  call: CallData | null
  /** The scheduler's name for the task, or the hash of a collective's proposal. */
  id: Hex | null
}

/** Decoded storage at one block. Items are `Pallet.Item`. Reads throw `StateUnavailable` where the state is gone. */
export interface State {
  readonly runtime: Runtime
  has(item: string): boolean
  /** The item's default where nothing is stored, and undefined where it has none. */
  get(item: string, ...keys: Decoded[]): Promise<Decoded>
  getMany(item: string, keys: Decoded[][]): Promise<Decoded[]>
  /** Every pair of a map whose keys start with these. */
  entries(item: string, ...leadingKeys: Decoded[]): Promise<[keys: Decoded[], value: Decoded][]>
}

/** A block without its decoded contents. */
export interface BlockHead extends Header {
  /** Milliseconds since 1970. Null at genesis. */
  time: number | null
  /** The runtime that executed the block, which is its parent's. It also describes the storage that the block left. */
  runtime: Runtime
  raw: RawBlock
}

export function headOf({ height, hash, parentHash, time, runtime, raw }: BlockHead): BlockHead {
  return { height, hash, parentHash, time, runtime, raw }
}

export interface Block extends BlockHead {
  /** The first block that a new runtime executed: its migrations ran here. */
  followsUpgrade: boolean
  extrinsics: Extrinsic[]
  events: Event[]
  /** Some extrinsic or event could not be read. */
  hasUnreadable: boolean
  unreadable: Unreadable[]
  /** Storage after the block, and before it. */
  readonly state: State
  readonly parentState: State
  /** Whether `dispatches` may have any. */
  hasDispatches: boolean
  /** Reads storage the first time. */
  dispatches(): Promise<Dispatch[]>
}
