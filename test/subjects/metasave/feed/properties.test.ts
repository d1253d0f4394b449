import fc from 'fast-check'
import { expect, test } from 'vitest'
import { UserError } from '../../../../src/errors'
import { decodeCursor, encodeCursor } from '../../../../src/heads/cursor'
import { conditionOf, fingerprintOf, matches } from '../../../../src/subjects/metasave/feed/filter'
import { FilterIndex } from '../../../../src/subjects/metasave/feed/filter-index'
import { scratchDatabase } from '../../../support/scratch'

const SEEDED = { seed: 20, numRuns: 300 }
const KINDS = ['feed', 'snapshot', 'entries', 'history'] as const
const hash = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((bytes) => `0x${Buffer.from(bytes).toString('hex')}`)
const position = fc.record({
  kind: fc.constantFrom(...KINDS),
  height: fc.nat(),
  hash,
  place: fc.nat(),
  included: fc.nat(),
})

test('a cursor says what it was made from', () => {
  fc.assert(
    fc.property(hash, position, fc.nat(), (genesis, made, toldFinalized) => {
      expect(decodeCursor(genesis, encodeCursor(genesis, made, toldFinalized), made.kind)).toEqual({
        ...made,
        toldFinalized,
      })
    }),
    SEEDED,
  )
})

test('a damaged cursor is refused with a code, or is another well-formed one', () => {
  fc.assert(
    fc.property(hash, position, fc.nat(80), fc.nat(3), fc.string({ maxLength: 3 }), (genesis, made, at, cut, put) => {
      const whole = encodeCursor(genesis, made)
      const text = whole.slice(0, at) + put + whole.slice(at + cut)
      try {
        const { toldFinalized, ...read } = decodeCursor(genesis, text, ...KINDS)
        return encodeCursor(genesis, read, toldFinalized) === text
      } catch (error) {
        return error instanceof UserError && ['BAD_CURSOR', 'CURSOR_EXPIRED'].includes(error.code)
      }
    }),
    SEEDED,
  )
})

const [GAMES, PLAYERS, ROUTES] = [[0, 1, 2 ** 32 - 1], ['ann', 'ben'], ['EXTERNAL', 'INTERNAL'] as const]
const KEYS = ['', 'a', 'a\0', '%', '\\'].map((key) => Buffer.from(key))
const CHANGES = GAMES.flatMap((game) =>
  [null, ...PLAYERS].flatMap((player) =>
    ROUTES.flatMap((route) => KEYS.map((bytes) => ({ game, player, route, key: { bytes } }))),
  ),
)
const { filter } = fc.letrec<any>((tie) => ({
  filter: fc.record(
    {
      games: fc.subarray(GAMES),
      scope: fc.constantFrom('WORLD', 'PLAYER'),
      players: fc.subarray(PLAYERS),
      route: fc.constantFrom(...ROUTES),
      keys: fc.subarray(KEYS),
      keyPrefix: fc.constantFrom(...KEYS),
      anyOf: fc.oneof({ maxDepth: 2 }, fc.constant(undefined), fc.array(tie('filter'), { maxLength: 3 })),
    },
    { requiredKeys: [] },
  ),
}))
// Filters with many fields match next to nothing, so most of each one's are dropped.
const thinned = (full: any, turn: number): any =>
  Object.fromEntries(
    Object.entries(full).flatMap(([name, value]: [string, any], index) =>
      name === 'anyOf'
        ? [[name, value?.map((branch: any, at: number) => thinned(branch, turn + at + 1))]]
        : (index + turn) % 3 === 0
          ? [[name, value]]
          : [],
    ),
  )
const FILTERS = fc.sample(filter, SEEDED).map(thinned)

test('the index of filters finds what testing each filter finds', () => {
  const index = new FilterIndex<any>()
  const items = FILTERS.map((each) => ({ filter: each }))
  for (const item of items) index.add(item)
  const found = index.distribute(CHANGES)
  for (const item of items)
    expect(found.get(item) ?? []).toEqual(CHANGES.filter((change) => matches(item.filter, change)))
  expect(found.size).toBeGreaterThan(100)
  for (const item of items) index.delete(item)
  expect(index.distribute(CHANGES).size).toBe(0)
})

test('a filter means the same in SQL as in memory, and filters that share a fingerprint mean the same', async () => {
  const database = await (await scratchDatabase()).open()
  const columns = [
    CHANGES.map((c) => c.game),
    CHANGES.map((c) => c.player),
    CHANGES.map((c) => c.route),
    CHANGES.map((c) => c.key.bytes),
  ]
  await database.transaction((sql) =>
    sql.query('insert into store.accounts (text) select distinct p from unnest($1::text[]) p where p is not null', [
      columns[1],
    ]),
  )
  const meanings = new Map<string, number[]>()
  for (const [place, each] of [...FILTERS, ...FILTERS].entries()) {
    const values: unknown[] = [...columns]
    const rows = await database.query<{ n: number }>(
      `select n::integer - 1 as n from (
         select *, (select id from store.accounts where text = player) as player_id
         from unnest($1::bigint[], $2::text[], $3::store.route[], $4::bytea[]) with ordinality c (game, player, route, key, n)
       ) c
       where ${conditionOf(each, 'c', values, place < FILTERS.length ? 'player_id' : 'player')}`,
      values,
    )
    const expected = CHANGES.flatMap((change, n) => (matches(each, change) ? [n] : []))
    expect(rows.map(({ n }) => n)).toEqual(expected)
    expect(meanings.get(fingerprintOf(each)) ?? expected).toEqual(expected)
    meanings.set(fingerprintOf(each), expected)
  }
})

test('a fingerprint grows with its filter, however deeply that is nested', () => {
  let nested: any = { keys: [Buffer.from('key')] }
  for (let depth = 0; depth < 15; depth++) nested = { anyOf: [nested] }
  expect(fingerprintOf(nested).length).toBeLessThan(1000)
})
