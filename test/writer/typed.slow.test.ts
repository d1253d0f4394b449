import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { type DevChain, startDevChain } from '../../src/devnet'
import { type Value, type Write, Writer, type WriterOptions } from '../../src/writer'

const PLAYER = '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y'
const BOSS = {
  struct: [
    ['hp', 'u16'],
    ['mood', { enum: ['Asleep', 'Angry'] }],
  ],
}
const TYPES = { u8: 'u8', u64: 'u64', i128: 'i128', f32: 'f32', text: 'text', json: 'json', flag: 'bool', boss: BOSS }
const KEYS = [
  ...Object.entries(TYPES).map(([name, type]) => ({ scope: 'PLAYER', key: `${name}*`, type })),
  { scope: 'PLAYER', key: 'lap*', type: 'f32', better: 'LOWER' },
  { scope: 'WORLD', key: 'Time', type: 'i32' },
  { scope: 'WORLD', key: 'visits', type: 'u32' },
]
const directory = mkdtempSync(join(tmpdir(), 'metasave-typed-'))
const writers: Writer[] = []
let chain: DevChain
let alice: Writer

async function connect(options: WriterOptions) {
  writers.push(await Writer.connect({ rpc: chain.url, ...options }))
  return writers.at(-1)!
}
const at = (key: string, game = 0) => ({ game, player: PLAYER, key })
const manifestOf = (game: number) => ({ game, route: 'INTERNAL' as const, key: '$manifest' })
const publishing = (game: number, keys: object[]): Write => ({
  op: 'set',
  ...manifestOf(game),
  value: { json: { format: 1, keys } },
})
const hex = async (key: string, game = 0) => (await (await alice.state()).get(at(key, game)))?.toString('hex')
const outcomes = (writes: Promise<unknown>[]) => Promise.all(writes.map((write) => write.catch(({ code }) => code)))

beforeAll(async () => {
  chain = await startDevChain({ directory, port: 0, finalityMs: 50, idleBlockMs: 0 })
  alice = await connect({ account: 'Alice' })
  await alice.batch([{ op: 'set', ...at('u64 old'), value: 7 }, publishing(0, KEYS)])
})
afterAll(async () => {
  for (const writer of writers) await writer.close()
  await chain.close()
  rmSync(directory, { recursive: true })
})

describe('a declared key', () => {
  test('takes a value by its type, or bytes that fit, and gives it back', async () => {
    const cases: [key: string, given: Value, hex: string, data: unknown][] = [
      ['u8', 200, 'c8', 200],
      ['u8 raw', Uint8Array.of(7), '07', 7],
      ['u64', 2n ** 53n + 1n, '0100000000002000', '9007199254740993'],
      ['u64 number', 3e9, '005ed0b200000000', '3000000000'],
      ['f32', 59.9, '9a996f42', 59.9],
      ['text', 'Zoë', '5a6fc3ab', 'Zoë'],
      ['json', { a: 1 }, '7b2261223a317d', { a: 1 }],
      ['json text', '[1]', '5b315d', [1]],
      ['json wrapped', { json: 'a' }, '226122', 'a'],
      ['flag', true, '01', true],
      ['boss', { hp: 258, mood: 'Angry' }, '020101', { hp: 258, mood: 'Angry' }],
      ['boss wrapped', { json: { hp: 1, mood: 'Asleep' } }, '010000', { hp: 1, mood: 'Asleep' }],
    ]
    await alice.batch(cases.map(([key, value]) => ({ op: 'set', ...at(key), value })))
    const state = await alice.state()
    for (const [key, , bytes, data] of cases)
      expect([key, (await state.get(at(key)))!.toString('hex'), await state.data(at(key))]).toEqual([key, bytes, data])
  })

  test('refuses what does not fit, and says where', async () => {
    const misfits: [string, Value][] = [
      ['u8', 256],
      ['u8', Uint8Array.of(1, 2)],
      ['u64', { hex: '0x01' }],
      ['u64', 2 ** 53],
      ['f32', NaN],
      ['text', 5],
      ['json', 'not JSON'],
    ]
    const codes = await outcomes(misfits.map(([key, value]) => alice.set({ ...at(key), value })))
    expect(codes).toEqual(misfits.map(() => 'DOES_NOT_FIT'))
    await expect(alice.set({ ...at('boss'), value: { hp: -1, mood: 'Angry' } })).rejects.toThrow(
      /^Game 0 declares "boss" as struct\. At value\.hp: expected a whole number/,
    )
  })

  test('gets the value as it was at the call', async () => {
    const value = { hp: 1, mood: 'Angry' }
    const write = alice.set({ ...at('boss copy'), value })
    value.hp = 2
    await write
    expect(await hex('boss copy')).toBe('010001')
  })

  test('is not read as empty where its value does not fit, and an undeclared one has no data', async () => {
    const state = await alice.state()
    const reads = ['u64 old', 'u64 absent', 'undeclared'].map((key) => state.data(at(key)))
    expect(await outcomes(reads)).toEqual(['DOES_NOT_FIT', null, 'WRONG_TYPE'])
  })

  test("takes the pallet's addition only as an i32", async () => {
    const add = (key: string) => alice.add({ game: 0, key, amount: 1 })
    expect(await outcomes([add('Time'), add('visits')])).toMatchObject([{ hash: expect.any(String) }, 'WRONG_TYPE'])
  })
})

test('an undeclared key takes no float, BigInt or object', async () => {
  const writes = [59.9, 1n, { a: 1 }].map((value) => alice.set({ ...at('undeclared'), value }))
  expect(await outcomes(writes)).toEqual(['BAD_WRITE', 'BAD_WRITE', 'BAD_WRITE'])
})

test('writes follow the manifest as it changes, and a stand-in holds while the chain has none', async () => {
  const declaring = (type: string) => [{ scope: 'PLAYER', key: '*', type }]
  const bob = await connect({ account: 'Bob', manifests: { 1: { format: 1, keys: declaring('u8') } } })
  const set = (key: string): Write => ({ op: 'set', ...at(key, 1), value: 1 })
  await Promise.all([
    bob.batch([set('stand-in')]),
    bob.batch([publishing(1, declaring('u16'))]),
    bob.batch([set('published')]),
    bob.update(() => [publishing(1, declaring('u64'))]),
    bob.update(() => [set('updated')]),
    outcomes([bob.batch([publishing(1, declaring('text')), { op: 'remove', ...at('absent', 1) }])]),
    bob.batch([set('failed'), { op: 'set', ...manifestOf(1), value: '{' }, set('malformed')]),
  ])
  const stored = await Promise.all(
    ['stand-in', 'published', 'updated', 'failed', 'malformed'].map((key) => hex(key, 1)),
  )
  expect(stored).toEqual(['01', '0100', '0100000000000000', '0100000000000000', '01'])
})

test('a stand-in with a mistake is refused, and manifests can be ignored', async () => {
  await expect(connect({ account: 'Bob', manifests: { 1: { format: 1 } } })).rejects.toThrow(/game 1 .* keys: expected/)
  await (await connect({ account: 'Alice', manifests: false })).set({ ...at('u8 ignored'), value: 1 })
  expect(await hex('u8 ignored')).toBe('01000000')
})

test('adjust is exact on any integer, within its type, and leaves all else alone', async () => {
  await alice.set({ ...at('text name'), value: 'Mike' })
  const big = 2n ** 53n
  expect(
    await outcomes([
      alice.adjust({ ...at('u64 xp'), by: 3e9 }),
      alice.adjust({ ...at('u64 big'), by: 1n, initial: big }),
      alice.adjust({ ...at('u64 big'), by: 1 }),
      alice.adjust({ ...at('i128'), by: -(big ** 2n), min: -Infinity }),
      alice.adjust({ ...at('u8 lives'), by: 256, max: 1000 }),
      alice.adjust({ ...at('u8 lives'), by: -1, min: -Infinity }),
      alice.adjust({ ...at('text name'), by: 1 }),
      alice.adjust({ ...at('f32'), by: 1 }),
      alice.adjust({ ...at('u64 old'), by: 1 }),
      alice.adjust({ ...at('undeclared'), by: 3e9 }),
    ]),
  ).toMatchObject([
    { previous: 0, value: 3e9 },
    { previous: big, value: big + 1n },
    'BAD_WRITE',
    { value: -(big ** 2n) },
    ...['OUT_OF_RANGE', 'OUT_OF_RANGE', 'WRONG_TYPE', 'WRONG_TYPE', 'DOES_NOT_FIT', 'BAD_WRITE'],
  ])
  expect(await (await alice.state()).integer(at('u64 big'))).toBe(big + 1n)
})

test('keepBest writes only what beats the stored score', async () => {
  const keep = (key: string, ...values: Value[]) => values.map((value) => alice.keepBest({ ...at(key), value }))
  const results = await Promise.all([
    outcomes(keep('lap', 61.2, 59.9, 59.900000001, 60)),
    outcomes(keep('u64 score', 2n ** 53n, 2n ** 53n + 1n, 5)),
    outcomes(keep('points', -5, -6, 2, 'Kate')),
    outcomes([...keep('text', 1), ...keep('u64 old', 1)]),
  ])
  expect(results).toMatchObject([
    [{ previous: null }, { previous: 61.2 }, null, null],
    [{ previous: null }, { previous: '9007199254740992' }, null],
    [{ previous: null }, null, { previous: -5 }, 'WRONG_TYPE'],
    ['WRONG_TYPE', 'DOES_NOT_FIT'],
  ])
  expect(await (await alice.state()).data(at('lap'))).toBe(59.9)
})
