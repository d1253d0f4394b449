import { manifests } from 'metasave-indexer/client'
import { expect, test } from 'vitest'
import { draftManifest } from '../../src/cli/manifest/draft'
import type { StoredValue } from '../../src/cli/manifest/stored'

const stored = (key: string | Buffer, type: manifests.Type, value: unknown): StoredValue => ({
  scope: 'PLAYER',
  player: 'someone',
  route: 'EXTERNAL',
  key: Buffer.from(key),
  value: Buffer.from(manifests.encode(type, value)),
})

async function draft(values: StoredValue[]) {
  const { text, leftOut } = await draftManifest(values, null, 42)
  const { keys, problem } = manifests.parse(Buffer.from(text))
  expect(problem).toBeNull()
  return { types: Object.fromEntries(keys.map(({ key, type }) => [key, type])), leftOut }
}

test.each<[manifests.Type, unknown[]]>([
  ['text', ['Kate', 'Zoë', 'Mike']],
  ['text', ['Kate', '']],
  ['i32', [0, 7, -1]],
  ['i32', [7, 2_000_000_000]],
  ['f32', [0, 58.2, 60]],
  ['f64', [59.9, -1e6]],
  ['u64', [0, 3e9]],
  ['i64', [3e9, -1]],
  ['bool', [true, false]],
  ['u8', [1, 200]],
  ['json', [{ a: 1 }, []]],
  ['address', [`0x${'d4'.repeat(32)}`]],
  ['bytes', ['0xff00ff', '0x00']],
])('a draft finds %s in %j', async (type, values) => {
  expect((await draft(values.map((value) => stored('k', type, value)))).types).toEqual({ k: type })
})

test('a draft joins a series of keys, and keeps apart those that differ', async () => {
  const values = [
    ...['lap:monza', 'lap:spa'].map((key) => stored(key, 'f64', 59.9)),
    ...['slot1', 'slot2', 'hero.name', 'hero.title', 'pet:name', '\x1b[2J"'].map((key) => stored(key, 'text', 'abcde')),
    stored('pet:age', 'i32', 3),
    ...['stars*', 'a\0', Buffer.of(0xff)].map((key) => stored(key, 'i32', 1)),
  ]
  const texts = Object.fromEntries(
    ['slot*', 'hero.name', 'hero.title', 'pet:name', '\x1b[2J"'].map((key) => [key, 'text']),
  )
  expect(await draft(values)).toEqual({ types: { ...texts, 'lap:*': 'f64', 'pet:age': 'i32' }, leftOut: 3 })
})

test('a draft of too many keys, or too long ones, keeps the most used within the limits', async () => {
  for (const length of [3, 250]) {
    const keyOf = (i: number) => String.fromCharCode(0x400 + i).padEnd(length, 'x')
    const values = Array.from({ length: 300 }, (_, i) => stored(keyOf(i), 'i32', 1))
    const { types, leftOut } = await draft([...values, values[299]])
    expect(types[keyOf(299)]).toBe('i32')
    expect(leftOut).toBe(300 - Object.keys(types).length)
    expect(leftOut).toBeGreaterThanOrEqual(44)
  }
})
