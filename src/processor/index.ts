import type { Runtime } from '@subsquid/substrate-runtime'
import type { Store } from '@subsquid/typeorm-store'
import { perRuntime } from '../decode/per-runtime'
import type { Subject } from '../subject'
import type { SquidBlock } from './squid-block'
import { storageRpc } from './storage-rpc'

export type { SquidBlock }

export interface SquidContext {
  blocks: SquidBlock[]
  /** What goes through it is written with the index, and undone with it on a fork. */
  store: Store
  /** The last of the blocks is the node's best. */
  isHead: boolean
}

/** Runs a batch handler written for Subsquid's processor, and the types that its typegen makes, inside the index. */
export function squidPallet(
  handle: (context: SquidContext) => Promise<void>,
): Required<Pick<Subject, 'startIndexing'>> {
  return {
    startIndexing({ chain }) {
      const rpc = storageRpc(chain)
      const connect = perRuntime((runtime): Runtime => Object.create(runtime, { rpc: { value: rpc } }))
      return {
        async prepare(batch) {
          const { toSquidBlock } = await import('./squid-block.js')
          const blocks = batch.blocks.map((block) => toSquidBlock(block, connect))
          const isHead = chain.lastHeads?.best.hash === batch.blocks.at(-1)!.hash
          return ({ store }) => handle({ blocks, store, isHead })
        },
      }
    },
  }
}
