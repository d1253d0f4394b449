import fc from 'fast-check'
import { trie } from 'metasave-indexer/client/verified'
import { beforeAll, expect, test } from 'vitest'
import type { Hex } from '../../src/chain/chain'
import { blake2, keccak, loadHashers } from '../../src/chain/hashers'
import { StateTrie, type StateVersion } from '../../src/chain/trie/state-trie'
import { itemsOf } from '../support/proved-values'

const SEED = 1

beforeAll(loadHashers)

// Few pieces, so that keys often start alike or with one another. The long ones bring a partial key to about the
// lengths at which its count takes another byte: 15, 31 and 63 digits, and 255 more.
const piece = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom('00', '01', '10', 'ff') },
  fc.constantFrom(7, 8, 15, 16, 31, 32, 135, 143, 159, 287).map((bytes) => 'ab'.repeat(bytes)),
)
const key = fc.array(piece, { maxLength: 4 }).map((pieces) => `0x${pieces.join('')}`)
/** On both sides of where a node stops being inline, a value is hashed, and a length takes two bytes. */
const value = fc
  .tuple(fc.constantFrom('00', '5a', 'ff'), fc.constantFrom(0, 1, 2, 27, 28, 29, 31, 32, 33, 63, 64, 200))
  .map(([byte, count]) => `0x${byte.repeat(count)}`)
const hasher = fc.constantFrom(blake2, keccak)
const version = fc.constantFrom<StateVersion>(0, 1)

/** A trie after some batches of writes, what a plain map holds after the same, and keys that both may lack. */
const state = fc
  .record({
    hasher,
    keys: fc.array(key, { minLength: 1, maxLength: 16, size: 'max' }),
    versions: fc.constantFrom<StateVersion[]>([0], [1], [0, 1], [1, 0]),
    batches: fc.array(fc.array(fc.tuple(fc.nat(), fc.option(value, { freq: 4 }))), { minLength: 1, maxLength: 4 }),
  })
  .map(({ hasher, keys, versions, batches }) => {
    const stored = new Map<Hex, { value: Hex; version: StateVersion }>()
    let written = StateTrie.empty(hasher)
    for (const [index, batch] of batches.entries()) {
      const version = versions[index % versions.length]
      const changes = batch.map(([choice, value]) => [keys[choice % keys.length], value] as const)
      written = written.with(changes, version)
      for (const [key, value] of changes) {
        if (value === null) stored.delete(key)
        else stored.set(key, { value, version })
      }
    }
    const truthOf = (key: Hex) => stored.get(key)?.value.slice(2) ?? null
    return { hasher, keys, stored, written, truthOf, root: written.root.slice(2) }
  })

/** Any other error fails the test. */
function unlessBad<Result>(read: () => Result): Result | 'BAD_PROOF' {
  try {
    return read()
  } catch (error) {
    if ((error as { code?: string }).code === 'BAD_PROOF') return 'BAD_PROOF'
    throw error
  }
}

const damage = fc.record({
  kind: fc.constantFrom('drop', 'cut', 'flip', 'extend'),
  item: fc.nat(),
  // The start of a node says what the rest is.
  place: fc.oneof(fc.nat(3), fc.nat()),
  bits: fc.integer({ min: 1, max: 255 }),
})
type Damage = typeof damage extends fc.Arbitrary<infer Value> ? Value : never

function damaged(proof: Hex[], { kind, item, place, bits }: Damage): Hex[] {
  const index = item % proof.length
  if (kind === 'drop') return proof.toSpliced(index, 1)
  let bytes = Buffer.from(proof[index].slice(2), 'hex')
  if (kind === 'flip') bytes[place % bytes.length] ^= bits
  else bytes = kind === 'cut' ? bytes.subarray(0, place % bytes.length) : Buffer.concat([bytes, Buffer.of(bits)])
  return proof.with(index, `0x${bytes.toString('hex')}`)
}

test('a proof gives the value or the absence of its key, and needs every one of its items', () => {
  const property = fc.property(state, ({ hasher, keys, written, truthOf, root }) => {
    for (const key of keys) {
      const items = itemsOf(written.readProof([key]), hasher)
      expect(trie.lookUp(items, root, key.slice(2))).toBe(truthOf(key))
      for (const hash of items.keys()) {
        const others = { get: (wanted: string) => (wanted === hash ? undefined : items.get(wanted)) }
        expect(trie.lookUp(others, root, key.slice(2))).toBeUndefined()
      }
    }
  })
  fc.assert(property, { seed: SEED, numRuns: 150 })
})

test('a root follows from the values and their versions, whatever was written and deleted before', () => {
  const property = fc.property(state, ({ hasher, stored, written }) => {
    let fresh = StateTrie.empty(hasher)
    for (const [key, { value, version }] of [...stored].reverse()) fresh = fresh.with([[key, value]], version)
    expect(written.root).toBe(fresh.root)
  })
  fc.assert(property, { seed: SEED, numRuns: 150 })
})

test('a long value is an item of its own only where version 1 last wrote it', () => {
  const property = fc.property(state, ({ stored, written }) => {
    for (const [key, { value, version }] of stored) {
      expect(written.readProof([key]).includes(value)).toBe(version === 1 && value.length / 2 - 1 > 32)
    }
  })
  fc.assert(property, { seed: SEED, numRuns: 100 })
})

test('a damaged proof gives the true value or none', () => {
  const property = fc.property(state, damage, ({ hasher, keys, written, truthOf, root }, damage) => {
    const items = itemsOf(damaged(written.readProof(keys), damage), hasher)
    const answers = keys.map((key) => trie.lookUp(items, root, key.slice(2)))
    expect(answers).toContain(undefined)
    expect(answers).toEqual(keys.map((key, index) => (answers[index] === undefined ? undefined : truthOf(key))))
  })
  fc.assert(property, { seed: SEED, numRuns: 150 })
})

// Damage changes an item's hash, so only a root that was made up for it leads the reader into one.
test('a damaged node under a root of its own is read whole or refused as BAD_PROOF', () => {
  let refused = 0
  const property = fc.property(state, fc.array(damage, { minLength: 5 }), ({ hasher, keys, written }, damages) => {
    const proof = written.readProof(keys)
    for (const damage of damages.filter(({ kind }) => kind !== 'drop')) {
      const items = itemsOf(damaged(proof, damage), hasher)
      const wholeItems = itemsOf(proof, hasher)
      const [root, node] = [...items].find(([hash]) => !wholeItems.has(hash)) ?? []
      if (root === undefined || node === undefined) continue
      const decoded = unlessBad(() => trie.decodeNode(node))
      if (decoded === 'BAD_PROOF') refused++
      else if (node !== '00') expect(trie.lowered(node, 0)).toBe(node)
      for (const key of keys) {
        const answer = unlessBad(() => trie.lookUp(items, root, key.slice(2)))
        if (decoded === 'BAD_PROOF') expect(answer).toBe('BAD_PROOF')
        else expect(answer ?? '').toMatch(/^([0-9a-f]{2})*$|^BAD_PROOF$/)
      }
    }
  })
  fc.assert(property, { seed: SEED, numRuns: 100 })
  expect(refused).toBeGreaterThan(100)
})

test('no part of a node, and no node with more after it, is a node', () => {
  const property = fc.property(state, fc.nat(), ({ written }, place) => {
    const [top] = [...written.proofItems(['0x'])].map((item) => item.slice(2))
    const cuts = [0, 2, 4, 2 * (place % (top.length / 2)), top.length - 2].filter((length) => length < top.length)
    for (const node of [...cuts.map((length) => top.slice(0, length)), `${top}00`]) {
      expect(unlessBad(() => trie.decodeNode(node))).toBe('BAD_PROOF')
    }
  })
  fc.assert(property, { seed: SEED, numRuns: 100 })
})

test('a lowered node is the one that the writer puts under a new branch', () => {
  const property = fc.property(state, key, version, fc.nat(), ({ hasher, stored }, prefix, version, place) => {
    const changes = [...stored].map(([key, { value }]) => [prefix + key.slice(2), value] as const)
    const before = StateTrie.empty(hasher).with(changes, version)
    const top = itemsOf(before.readProof(['0x']), hasher).get(before.root.slice(2))!
    const { partial } = trie.decodeNode(top)
    if (partial === '') return

    const parting = place % partial.length
    const stranger = partial.slice(0, parting) + (partial[parting] === '7' ? '8' : '7')
    const after = before.with([[`0x${stranger}${stranger.length % 2 ? '0' : ''}`, '0x01']], version)
    const items = itemsOf(after.readProof([changes[0][0]]), hasher)
    const { children } = trie.decodeNode(items.get(after.root.slice(2))!)
    expect(trie.nodeOf(items, children[parseInt(partial[parting], 16)]!)).toBe(trie.lowered(top, parting + 1))
  })
  fc.assert(property, { seed: SEED, numRuns: 200 })
})

test.each([2 ** 14 - 1, 2 ** 14])('a value of %i bytes stands in a node of version 0, after its length', (count) => {
  const written = StateTrie.empty(blake2).with([['0x01', `0x${'5a'.repeat(count)}`]], 0)
  expect(trie.lookUp(itemsOf(written.readProof(['0x01']), blake2), written.root.slice(2), '01')).toBe(
    '5a'.repeat(count),
  )
})

test.each([
  ['a partial key whose count never ends', `7f${'ff'.repeat(100_000)}`],
  ['a value that claims a gigabyte', '40feffffff00'],
  ['a length in the widest form', '400300000000'],
  ['a branch with no children', '800000'],
  ['a child of no bytes', '80010000'],
  ['a child longer than a hash', `80010084${'00'.repeat(33)}`],
  ['padding that is not zero', '41110400'],
  ['a kind that no version has', '0100'],
])('%s is refused as BAD_PROOF', (_, node) => {
  expect(unlessBad(() => trie.decodeNode(node))).toBe('BAD_PROOF')
})

test('items that lead in a circle end with the key', () => {
  const hash = '11'.repeat(32)
  const branchToItself = `80010080${hash}`
  expect(trie.lookUp({ get: () => branchToItself }, hash, '00'.repeat(100))).toBeNull()
})
