import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { StateTrie } from '../../src/chain/trie/state-trie'
import { blake2, bytesOf, loadBlake2 } from '../../src/decode/blake2'
import { Archive, type Block } from '../../src/devnet/archive'
import { BlockTries } from '../../src/devnet/block-tries'
import type { StorageDiff } from '../../src/devnet/executor'
import { newGenesisHeader } from '../../src/devnet/header'
import type { ChainParts } from '../../src/devnet/rpc/method'
import { proofMethods } from '../../src/devnet/rpc/proof-methods'

const folder = mkdtempSync(join(tmpdir(), 'metasave-archive-'))
let count = 0
const newPath = () => join(folder, `${count++}.journal`)

beforeAll(loadBlake2)
afterAll(() => rmSync(folder, { recursive: true }))

function add(archive: Archive, parent: Block | undefined, diff: StorageDiff): Block {
  const header = Buffer.concat([parent ? bytesOf(parent.hash) : Buffer.alloc(32), Buffer.from(String(count++))])
  return archive.add({ header, extrinsics: [Buffer.from('call')], diff })
}

function reading<Result>(path: string, read: (archive: Archive) => Result): Result {
  const archive = new Archive(path)
  try {
    return read(archive)
  } finally {
    archive.close()
  }
}

/** Three blocks, and the file's size after each. */
function smallChain() {
  const path = newPath()
  const ends = reading(path, (archive) =>
    ['0x01', '0x02', '0x03'].map((value) => {
      add(archive, archive.best, [['0xaa', value]])
      return readFileSync(path).length
    }),
  )
  return { path, ends, bytes: readFileSync(path) }
}

test('every block of any tree of forks reads and proves its own state, also after a restart', () => {
  const KEYS = ['0xaa', '0xaa00', '0xaaff', '0xab', '0xb0']
  const write = fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom(null, '0x', '0x01', `0x${'02'.repeat(40)}`))
  const step = fc.record({ back: fc.nat(4), diff: fc.uniqueArray(write, { selector: ([key]) => key }) })

  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 30, size: 'max' }), (steps) => {
    const made: { block: Block; state: Record<string, string | null> }[] = []
    function check(archive: Archive) {
      const highest = Math.max(...made.map(({ block }) => block.height))
      const best = made.find(({ block }) => block.height === highest)!.block
      for (let link: Block | undefined = best; link; link = link.parent) {
        expect(archive.atHeight(link.height)!.hash).toBe(link.hash)
      }
      const tries = new BlockTries(archive)
      // Newest first, and then again from the oldest, by when a long chain's first tries have been dropped.
      for (const { block, state } of [...made.toReversed(), ...made]) {
        const whole = StateTrie.empty(blake2).with(Object.entries(state), 1)
        expect(tries.at(archive.byHash(block.hash)!).readProof(KEYS)).toEqual(whole.readProof(KEYS))
      }
      for (const { block, state } of made) {
        const stored = archive.stateAt(archive.byHash(block.hash)!)
        expect(KEYS.map(stored.get)).toEqual(KEYS.map((key) => state[key] ?? null))
        expect(stored.keys('0xaa', 9, '0xaa')).toEqual(['0xaa00', '0xaaff'].filter((key) => state[key]))
      }
    }

    const path = newPath()
    reading(path, (archive) => {
      for (const { back, diff } of steps) {
        const parent = made[Math.max(made.length - 1 - back, 0)]
        const block = add(archive, parent?.block, diff)
        made.push({ block, state: { ...parent?.state, ...Object.fromEntries(diff) } })
        expect(archive.stateAt(block).keys('0x', 9)).toEqual(KEYS.filter((key) => made.at(-1)!.state[key]))
      }
      check(archive)
    })
    reading(path, check)
  })
  fc.assert(property, { seed: 1, numRuns: 40 })
})

test('the oldest of 20,000 blocks reads as it did', () => {
  const path = newPath()
  const hexOf = (height: number) => `0x${height.toString(16).padStart(4, '0')}`
  reading(path, (archive) => {
    add(archive, undefined, [['0x01', '0x07']])
    for (let height = 1; height <= 20_000; height++) add(archive, archive.best, [['0x02', hexOf(height)]])
  })
  reading(path, (archive) => {
    for (const height of [1, 499, 501, 7000, 20_000]) {
      const state = archive.stateAt(archive.atHeight(height)!)
      expect([state.get('0x01'), state.get('0x02')]).toEqual(['0x07', hexOf(height)])
    }
  })
})

test("the head's trie reads only what a block changed, also after a reader has been through the history", () => {
  reading(newPath(), (archive) => {
    const keyOf = (index: number) => `0x${index.toString(16).padStart(4, '0')}`
    for (let height = 0; height < 300; height++) add(archive, archive.best, [[keyOf(height), `0x${'07'.repeat(40)}`]])
    const tries = new BlockTries(archive)
    const roots = [299, ...Array(40).keys()].map((height) => tries.at(archive.atHeight(height)!).root)
    expect(new Set(roots).size).toBe(41)

    const read = vi.spyOn(archive, 'read')
    const block = add(archive, archive.best, [[keyOf(5), `0x${'08'.repeat(40)}`]])
    expect(roots).not.toContain(tries.at(block).root)
    expect(read.mock.calls).toEqual([[archive.locate(block, keyOf(5))]])
  })
})

test('a proof past 16 MiB is refused as too big, and its keys can be proved apart', () => {
  reading(newPath(), (archive) => {
    const tries = new BlockTries(archive)
    const diff: StorageDiff = ['01', '02'].map((byte) => [`0x${byte}`, `0x${byte.repeat(8 << 20)}`])
    archive.add({ header: newGenesisHeader(tries.rootAfter(undefined, diff)), extrinsics: [], diff })
    const { state_getReadProof } = proofMethods({ archive, tries } as ChainParts)
    expect(() => state_getReadProof([['0x01', '0x02']])).toThrow(expect.objectContaining({ code: -32008 }))
    expect(state_getReadProof([['0x02']])).toMatchObject({ at: archive.best.hash, proof: { length: 3 } })
  })
})

test('finality is remembered', async () => {
  const { path } = smallChain()
  const archive = new Archive(path)
  await archive.finalize(archive.atHeight(1)!)
  archive.close()
  expect(reading(path, ({ best, finalized }) => [best.height, finalized.height])).toEqual([2, 1])
})

test('a block that was cut off at any byte is dropped, and the chain goes on', () => {
  const { path, ends, bytes } = smallChain()
  for (let length = ends[1]; length < ends[2]; length++) {
    writeFileSync(path, bytes.subarray(0, length))
    reading(path, (archive) => add(archive, archive.best, []))
    expect(reading(path, (archive) => [archive.best.height, archive.stateAt(archive.best).get('0xaa')])).toEqual([
      2,
      '0x02',
    ])
  }
})

test('zeros that a power cut left at the end are dropped', () => {
  const { path, ends } = smallChain()
  appendFileSync(path, Buffer.alloc(100_000))
  expect(reading(path, ({ best }) => best.height)).toBe(2)
  expect(readFileSync(path).length).toBe(ends[2])
})

test('damage to any byte of an earlier block is named, and the file is left alone', () => {
  const { path, ends, bytes } = smallChain()
  for (let offset = ends[0]; offset < ends[1]; offset++) {
    const damaged = Buffer.from(bytes)
    damaged[offset] ^= 0x40
    writeFileSync(path, damaged)
    expect(() => new Archive(path)).toThrow(`${path} is damaged at byte ${ends[0]}`)
    expect(readFileSync(path).equals(damaged)).toBe(true)
  }
})

test('a chain from a later version is refused untouched', () => {
  const path = newPath()
  writeFileSync(path, 'metasave-dev-chain 2\nsomething new')
  expect(() => new Archive(path)).toThrow(expect.objectContaining({ code: 'DEV_CHAIN_TOO_NEW' }))
  expect(readFileSync(path, 'utf8')).toBe('metasave-dev-chain 2\nsomething new')
})
