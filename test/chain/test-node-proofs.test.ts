import { expect, test } from 'vitest'
import { blake2, hasherOfHeader, keccak, loadHashers } from '../../src/chain/hashers'
import { loadRecording } from '../../src/chain/recording/load'
import { hexOf, playerKey } from '../support/chain-builder.mjs'
import { fixture, type TestNode } from '../support/node'
import { provedValues } from '../support/proved-values'
import { trueTrieOf } from '../support/recorded-tries'
import { scratchNode, scratchRecording } from '../support/scratch'

async function ask(node: TestNode, ...params: unknown[]) {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'state_getReadProof', params })
  return (await fetch(node.httpUrl, { method: 'POST', body })).json() as Promise<any>
}

test.each(['studio', 'random', 'release-2021', 'release-2022', 'release-2023'])(
  'the trie gives the root in every header of %s, on every branch',
  async (name) => {
    await loadHashers()
    const recording = await loadRecording(fixture(name))
    const blocks = [...recording.blocks.values()]
    expect(blocks.map((block) => trueTrieOf(recording, block)?.root)).toEqual(
      blocks.map(({ header }) => header.stateRoot),
    )
  },
)

test.each([
  ['blake2', blake2],
  ['keccak', keccak],
] as const)('a built chain that hashes with %s is proved through a fork and a migration', async (name, hasher) => {
  const long = 'a value that is too long to stand in a node of version 1'
  const [old, rewritten] = [1, 2].map((player) => ({ game: 1, player: playerKey(player), key: 'bio', value: long }))
  const keys: string[] = []
  const file = scratchRecording(
    (chain) => {
      keys.push(chain.keyOf(old), chain.keyOf(rewritten), chain.keyOf({ game: 0 }), '0xabcd')
      const first = chain.block([old, rewritten])
      chain.block([{ storageKey: '0xabcd', value: hexOf(long) }])
      chain.block([], { parent: first, upgrade: { stateVersion: 1 } })
      chain.block([rewritten, { game: 0, record: null }])
    },
    { stateVersion: 0, hasher: name },
  )
  const node = await scratchNode(file)
  const { recording } = node

  for (const { hash, header } of recording.blocks.values()) {
    expect(hasherOfHeader(header, hash)).toBe(hasher)
    const { at, proof } = (await ask(node, keys, hash)).result
    expect(await provedValues(at, header, proof, keys)).toEqual(keys.map((key) => recording.storage(hash, key)))
  }
  const isItem = (key: string) => node.readProof([key]).proof.includes(recording.storage(3, key) as string)
  expect(keys.slice(0, 2).map(isItem)).toEqual([false, true])
  expect([recording.storage(3, keys[2]), recording.tip.runtime.version.specVersion]).toEqual([null, 101])
})

test('the test node refuses a proof of pruned state, under a false root, and as a gateway', async () => {
  const file = scratchRecording((chain) => chain.finalBlocks(3))
  const node = await scratchNode(file, { prune: 1 })
  const codeAt = async (height: number) => (await ask(node, ['0x'], node.recording.block(height).hash)).error?.code
  node.recording.block(2).header.stateRoot = node.recording.block(0).header.stateRoot
  expect([await codeAt(1), await codeAt(2), await codeAt(3)]).toEqual([4003, -32601, undefined])
  node.faults.noProofs = true
  expect(await codeAt(3)).toBe(-32601)
})
