import { z } from 'zod'
import type { Hex } from '../../chain/chain'
import { blake2 } from '../../decode/blake2'
import type { Block } from '../archive'
import { RpcError } from '../rpc-error'
import { blockIn, hex, method, Subscription, unsubscribe, type ChainParts, type Methods } from './method'

const MAX_PAGE = 1000

export function stateMethods({ archive, runtime }: ChainParts): Methods {
  const at = blockIn(archive)
  const keys = z.array(hex)

  /** The keys that differ from `since`, or all of them without it. */
  function changeSet(wanted: Hex[], block: Block, since?: Block) {
    const state = archive.stateAt(block)
    const changed = wanted.filter((key) => !since || archive.locate(since, key) !== archive.locate(block, key))
    return { block: block.hash, changes: changed.map((key) => [key, state.get(key)]) }
  }

  function changeSets(wanted: Hex[], from: Block, to: Block) {
    const blocks = [to]
    while (blocks.at(-1)!.height > from.height) blocks.push(blocks.at(-1)!.parent!)
    if (blocks.reverse()[0] !== from)
      throw new RpcError(4001, 'Cannot resolve a block range: the two are not on one branch')
    const sets = blocks.map((block, index) => changeSet(wanted, block, blocks[index - 1]))
    return sets.filter(({ changes }) => changes.length > 0)
  }

  const watchStorage = (wanted: Hex[]) =>
    new Subscription('state_storage', (send) => {
      let last: Block | undefined
      const onBest = (block: Block) => {
        const set = changeSet(wanted, block, last)
        if (!last || set.changes.length > 0) send(set)
        last = block
      }
      onBest(archive.best)
      archive.on('best', onBest)
      return () => archive.off('best', onBest)
    })

  return {
    state_getStorage: method([hex, at], (key, block) => archive.stateAt(block).get(key)),
    state_getStorageSize: method([hex, at], (key, block) => archive.locate(block, key)?.length),
    state_getStorageHash: method([hex, at], (key, block) => {
      const span = archive.locate(block, key)
      return span && blake2(archive.read(span))
    }),
    state_getKeys: method([hex, at], (prefix, block) => archive.stateAt(block).keys(prefix, Infinity)),
    state_getKeysPaged: method(
      [hex.default('0x'), z.number().int().min(0).max(MAX_PAGE), hex.optional(), at],
      (prefix, count, after, block) => archive.stateAt(block).keys(prefix, count, after),
    ),
    state_getPairs: method([hex, at], (prefix, block) => {
      return changeSet(archive.stateAt(block).keys(prefix, Infinity), block).changes
    }),
    state_queryStorageAt: method([keys, at], (wanted, block) => [changeSet(wanted, block)]),
    state_queryStorage: method([keys, at, at], changeSets),
    state_subscribeStorage: method([keys], watchStorage),
    state_unsubscribeStorage: unsubscribe,

    state_call: method([z.string(), hex, at], (name, input, block) => runtime.call(block, name, input)),
    state_getMetadata: method([at], () => runtime.metadata()),
    state_getRuntimeVersion: method([at], () => runtime.version()),
    state_subscribeRuntimeVersion: () =>
      new Subscription('state_runtimeVersion', async (send) => {
        send(await runtime.version())
        return () => {}
      }),
    state_unsubscribeRuntimeVersion: unsubscribe,
  }
}
