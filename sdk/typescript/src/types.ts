import type { Bytes, BytesLike } from './bytes'
import type { Decimal } from './manifest/decimal'
import type { Manifest } from './manifest/format'
import type { Reading } from './manifest/read'

export type Route = 'EXTERNAL' | 'INTERNAL'
export type Scope = 'WORLD' | 'PLAYER'
export type Finality = 'BEST' | 'FINALIZED'
export type Order = 'ASC' | 'DESC'

export interface BlockRef {
  height: number
  hash: string
  /** ISO 8601. Null at genesis. */
  time: string | null
  finalized: boolean
}

/** Which state to read. Left out: the best indexed block. */
export interface At {
  height?: number
  hash?: string
  time?: Date | string
  finalized?: boolean
  /** Waits until this height is indexed. */
  atLeast?: number
  /** Waits until the block with this hash is indexed: the way to read your own write. */
  including?: string
}

/** Fields combine with AND, the items of a list with OR. A field left out matches everything. */
export interface Filter {
  games?: number[]
  scope?: Scope
  players?: string[]
  route?: Route
  keys?: BytesLike[]
  keyPrefix?: BytesLike
  anyOf?: Filter[]
}

/** Where a value is stored. */
export interface Place {
  game: number
  /** Null for world data. */
  player: string | null
  route: Route
  key: Bytes
}

/** What `value` and `previous` mean. */
export interface Readings extends Reading {
  previousData: Reading['data']
  previousNumber: Reading['number']
}

export interface Entry extends Place, Reading {
  value: Bytes
  updatedAt: BlockRef
  author: string | null
}

export interface Change extends Place, Readings {
  id: string
  operation: 'SET' | 'ADD' | 'REMOVE'
  /** The value afterwards. Null: the entry is gone. */
  value: Bytes | null
  previous: Bytes | null
  source: 'CALL' | 'GENESIS' | 'STORAGE'
  author: string | null
  /** HEIGHT-INDEX */
  extrinsic: string | null
  block: BlockRef
}

export interface FeedMessage {
  kind: 'SNAPSHOT' | 'CHANGES' | 'RETRACTED' | 'FINALIZED'
  block: BlockRef
  changes: Change[]
  cursor: string
  /** Forget all that came before: a snapshot starts. */
  reset: boolean
  /** The rest of this block, snapshot or catch-up follows at once. */
  more: boolean
  finalizedHeight: number
}

export interface ChangePage {
  changes: Change[]
  cursor: string | null
  hasMore: boolean
}

export interface Permission {
  game: number
  account: string
  access: 'EXTERNAL' | 'INTERNAL_EXTERNAL'
}

export interface Rank {
  rank: number
  player: string
  score: number
}

export interface GameManifest extends Manifest {
  game: number
  /** Why the chain's manifest counts as none. The other fields are then empty, or those of the server's stand-in. */
  problem: string | null
}

export interface RankedPlayer {
  /** Equal scores share one. */
  rank: number
  player: string
  /** An exact decimal. */
  score: string
  /** The player's entries under the keys of `show`. */
  entries: Entry[]
}

export interface Ranking {
  places: RankedPlayer[]
  total: number
  cursor: string | null
  hasMore: boolean
}

export interface PlayerPage {
  players: string[]
  total: number
  cursor: string | null
  hasMore: boolean
}

/** The strings are exact decimals. */
export interface Statistics {
  count: number
  min: string | null
  max: string | null
  sum: string | null
  mean: number | null
  median: string | null
  histogram: { from: string; to: string; count: number }[]
}

export interface Condition {
  game: number
  scope?: Scope
  route?: Route
  key: BytesLike
  is: 'EXISTS' | 'ABSENT' | 'EQ' | 'NE' | 'LT' | 'LTE' | 'GT' | 'GTE'
  int32?: number
  value?: BytesLike
  /** Compares by the key's declared type. Past 2^53, give a string or a BigInt. */
  number?: Decimal
  /** Leads `number` into a composite or JSON value, by field names and by indexes from `'0'`. */
  path?: string[]
}

export interface Verdict {
  passed: boolean
  results: boolean[]
  values: (Bytes | null)[]
  block: BlockRef
}

export interface Status {
  version: string
  chain: string
  genesisHash: string
  firstHeight: number | null
  /** Blocks that the index went on without, both heights included. Reading one fails with `BLOCK_IN_GAP`. */
  gaps: { fromHeight: number; toHeight: number }[]
  /** From this height on, the server has proved each block against its state root. Null where it has not. */
  provedFrom?: number | null
  best: BlockRef | null
  finalized: BlockRef | null
  chainHeight: number | null
  synced: boolean
  ss58Prefix: number
  /** In bytes: 32, or 20 where accounts are Ethereum's. Null where it is not known. */
  accountSize: number | null
  tokenSymbol: string | null
  tokenDecimals: number | null
  maxValueSize: number | null
}

/** `connecting` until first caught up, `reconnecting` after any failure, `closed` for good. */
export type ConnectionState = 'connecting' | 'live' | 'reconnecting' | 'closed'
