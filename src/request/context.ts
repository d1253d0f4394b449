import type { Chain, Hex } from '../chain/chain'
import type { Decoder } from '../decode/decoder'
import type { HeadWatch } from '../heads/head-watch'
import type { Database, Reader } from '../store/sql'

export interface Node {
  chain: Chain
  decoder: Decoder
}

/** What resolvers and routes work with. */
export interface Context {
  /** In a request, its reads are `reader`'s and end with it. Work that requests share must read `for` a reader of its own. */
  database: Database
  /** Whose turns they take. It has no signal. */
  reader: Reader
  heads: HeadWatch
  /** Of the tables `[limits]` and `[api]`, what resolvers apply themselves. */
  limits: { pageSize: number; filterSize: number; responseSize: number }
  api: { submit: boolean }
  /** Connects on first use, since a process that only serves may never need it. */
  node(): Promise<Node>
  /** The node's best height, where this process follows a node. */
  nodeHeight(): number | undefined
  /** When this process heard of that block as the node's best, if it is the last that it heard of. */
  heardAt(hash: Hex): number | undefined
  /** Null where the service can answer and is not behind the node, and otherwise the reason why not. */
  readiness(): Promise<string | null>
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal
}
