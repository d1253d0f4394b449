import { z } from 'zod'
import type { Block } from '../archive'
import { toHex } from '../bytes'
import { headerJson } from '../header'
import { method, optionalHash, Subscription, unsubscribe, type ChainParts, type Methods } from './method'

const height = z.union([z.number().int().nonnegative(), z.string().regex(/^0x[0-9a-f]+$/i)]).transform(Number)

/** As on a node, these answer null for a block that they do not know. */
export function chainMethods({ archive }: ChainParts): Methods {
  const find = (hash?: string) => (hash === undefined ? archive.best : archive.byHash(hash))
  const header = (block: Block) => headerJson(archive.read(block.header))
  const hashAt = (at: number) => archive.atHeight(at)?.hash ?? null

  const heads = (notification: string, event: 'block' | 'best' | 'finalized') => () =>
    new Subscription(notification, (send) => {
      const onBlock = (block: Block) => send(header(block))
      onBlock(event === 'finalized' ? archive.finalized : archive.best)
      archive.on(event, onBlock)
      return () => archive.off(event, onBlock)
    })

  return {
    chain_getBlockHash: method([height.or(z.array(height)).optional()], (at = archive.best.height) =>
      Array.isArray(at) ? at.map(hashAt) : hashAt(at),
    ),
    chain_getFinalizedHead: () => archive.finalized.hash,
    chain_getHeader: method([optionalHash], (hash) => {
      const block = find(hash)
      return block && header(block)
    }),
    chain_getBlock: method([optionalHash], (hash) => {
      const block = find(hash)
      if (!block) return null
      const extrinsics = block.extrinsics.map((span) => toHex(archive.read(span)))
      return { block: { header: header(block), extrinsics }, justifications: null }
    }),
    chain_subscribeAllHeads: heads('chain_allHead', 'block'),
    chain_subscribeNewHeads: heads('chain_newHead', 'best'),
    chain_subscribeFinalizedHeads: heads('chain_finalizedHead', 'finalized'),
    chain_unsubscribeAllHeads: unsubscribe,
    chain_unsubscribeNewHeads: unsubscribe,
    chain_unsubscribeFinalizedHeads: unsubscribe,
  }
}
