import { z } from 'zod'
import type { BlockId } from '../chain/chain'

export interface Pace {
  /** How long after its making a block becomes final. Default 3000. */
  finalityMs: number
  /** An empty block is made after this long without one. Default 6000; 0 for never. */
  idleBlockMs: number
  /** Blocks come at this interval instead, and transactions wait for the next. Default 0: each gets one at once. */
  blockTimeMs: number
}

/** Well within the time for which the pool keeps a transaction. */
export const LONGEST_BLOCK_TIME_MS = 300_000

export interface DevChainOptions extends Partial<Pace> {
  /** Holds the chain. It is made if need be. */
  directory: string
  /** 0 for any that is free. */
  port: number
  /** Default 127.0.0.1. */
  host?: string
  /** What the chain's clock reads as it starts, in ms since 1970. Default: the machine's time. */
  startTime?: number
}

export const forkOptions = z
  .object({
    /** How many blocks to orphan. Default: all that are not final. */
    depth: z.number().int().positive().optional(),
    /** Whether their transactions go into a later block, as on a real network. By default they are dropped. */
    resubmit: z.boolean().optional(),
  })
  .strict()
export type ForkOptions = z.infer<typeof forkOptions>

export interface Fork {
  /** Oldest first. */
  orphaned: BlockId[]
  /** The head of the branch that won. */
  best: BlockId
}
