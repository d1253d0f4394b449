import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { packagePath } from '../../../../src/package'
import { hexOf, playerKey } from '../../../support/chain-builder.mjs'
import { eventually } from '../../../support/client'
import { DATABASE_KINDS } from '../../../support/database'
import { scratchIndex, scratchRecording } from '../../../support/scratch'
import type { TestService } from '../../../support/service'
import { range, scoresOf } from '../../../support/truth'
import { addressOf, approximate, bytesOf, exact, manifestWrite, Model, PAIR } from './model'

const SEED = Number(process.env.SEED ?? 1)
const PLAYERS: string[] = range(0, 15).map(playerKey)

const FLOATS = [0, -0, 1.5, -1.5, 59.9, -59.9, 1e-45, 5e-324, 3e38, Number.MAX_VALUE, NaN, Infinity, -Infinity]
const near = (...centres: bigint[]) => centres.flatMap((at) => [at - 1n, at, at + 1n, -at - 1n, -at, 1n - at])
const integers = (type: string, ...centres: bigint[]) => near(0n, ...centres).map((number) => bytesOf(type, number))

/** For each key: its game, the types that manifests give it, and its values. */
const KEYS = {
  one: { game: 1, types: ['u8', 'i8'], values: integers('i8', 128n) },
  two: { game: 2, types: ['u16', 'i16', 'u8'], values: integers('i16', 2n ** 15n) },
  four: {
    game: 1,
    types: ['u32', 'f32', 'f32', 'i32', 'text', PAIR],
    values: [...integers('i32', 2n ** 31n), ...FLOATS.map((float) => bytesOf('f32', float))],
  },
  eight: {
    game: 2,
    types: ['u64', 'i64', 'f64', 'f64'],
    values: [...integers('i64', 2n ** 53n, 2n ** 63n), ...FLOATS.map((float) => bytesOf('f64', float))],
  },
  sixteen: { game: 1, types: ['u128', 'i128'], values: integers('i128', 2n ** 24n, 10n ** 30n, 2n ** 127n) },
}
const NAMES = Object.keys(KEYS) as (keyof typeof KEYS)[]
const DECIMALS = ['0', '-1', '1', '0.5', '59.9', '-1.5', '127', '9007199254740992', '1e30', '-1e300', '1e-60']

let draws = 0
const draw = <Value>(arbitrary: fc.Arbitrary<Value>) =>
  fc.sample(arbitrary, { seed: SEED * 1e6 + draws++, numRuns: 1, unbiased: true })[0]
const oneOf = <Value>(values: readonly Value[]) => values[draw(fc.nat(values.length - 1))]

function randomBlock(): object[] {
  const writes = range(1, 25).map(() => {
    const key = oneOf(NAMES)
    const own = () => oneOf(KEYS[key].values)
    const value = oneOf([own, own, own, own, () => oneOf(KEYS[oneOf(NAMES)].values), () => null, () => 'seven b'])()
    return { game: KEYS[key].game, player: oneOf(PLAYERS), key, value }
  })
  const game = oneOf([1, 2])
  const declared = NAMES.map((key) => ({ key, type: oneOf<unknown>(KEYS[key].types) })).map((each) =>
    /^[uif]\d/.test(String(each.type)) ? { ...each, better: oneOf(['HIGHER', 'LOWER']) } : each,
  )
  const manifest = manifestWrite(game, declared)
  return [
    ...writes,
    { game: 1, key: 'season', value: oneOf([1, 2]) },
    ...oneOf<object[]>([[], [{ ...manifest, value: null }], [manifest], [manifest], [manifest], [manifest]]),
  ]
}

const RANKING = `query ($game: GameId!, $key: Key!, $order: Order, $first: Int!, $after: Cursor, $around: Address, $among: [Address!], $at: At) {
  ranking(game: $game, key: $key, order: $order, first: $first, after: $after, around: $around, among: $among, at: $at) {
    total cursor hasMore places { rank player score }
  }
}`

async function expectRanking({ query }: TestService, model: Model, at: object, key: keyof typeof KEYS) {
  const { game } = KEYS[key]
  const order = oneOf([undefined, 'ASC', 'DESC'])
  const among = oneOf([undefined, undefined, draw(fc.array(fc.constantFrom(...PLAYERS), { maxLength: 12 }))])
  const read = async (more: object) => (await query(RANKING, { game, key, order, among, at, ...more })).ranking
  const isAscending = order ? order === 'ASC' : model.declarationOf(game, key).better === 'LOWER'
  const numbers = model.numbers(game, key, [...new Set(among ?? PLAYERS)])
  const rankOf = (own: bigint) => 1 + numbers.filter(({ score }) => (isAscending ? score < own : score > own)).length

  const { places, total, hasMore } = await read({ first: 100 })
  expect({ total, hasMore }).toEqual({ total: numbers.length, hasMore: false })
  expect(new Set(places.map((place: any) => ({ ...place, score: exact(place.score) })))).toEqual(
    new Set(numbers.map((each) => ({ ...each, rank: rankOf(each.score) }))),
  )
  expect(places.map(({ rank }: any) => rank)).toEqual(numbers.map(({ score }) => rankOf(score)).sort((a, b) => a - b))

  const first = oneOf([1, 3, 4])
  const middle = oneOf([undefined, draw(fc.nat(PLAYERS.length))])
  const around = middle === undefined ? undefined : (places[middle]?.player ?? playerKey(99))
  if (middle !== undefined && middle >= total) return expect((await read({ first, around })).places).toEqual([])
  const start = Math.max(0, Math.min((middle ?? 0) - ((first - 1) >> 1), total - first))
  const paged = []
  for (let page: any = { hasMore: true }; page.hasMore; paged.push(...page.places))
    page = await read({ first, around, after: page.cursor })
  expect(paged).toEqual(places.slice(start))
}

const STATISTICS = `query ($game: GameId!, $key: Key!, $buckets: Int!, $at: At) {
  statistics(game: $game, key: $key, buckets: $buckets, at: $at) { count min max sum mean median histogram { from to count } }
}`

async function expectStatistics({ query }: TestService, model: Model, at: object, key: keyof typeof KEYS) {
  const [{ game }, buckets] = [KEYS[key], oneOf([1, 3, 4])]
  const { count, mean, histogram, ...decimals } = (await query(STATISTICS, { game, key, buckets, at })).statistics
  const numbers = model.numbers(game, key, PLAYERS).map(({ score }) => score)
  expect(count).toBe(numbers.length)
  if (count === 0)
    return expect([mean, histogram, ...Object.values(decimals)]).toEqual([null, [], null, null, null, null])
  const [min, max, sum] = [numbers[0], numbers.at(-1)!, numbers.reduce((a, b) => a + b)]
  const median = (numbers[(count - 1) >> 1] + numbers[count >> 1]) / 2n
  expect(Object.values<string>(decimals).map(exact)).toEqual([min, max, sum, median])
  expect(mean).toBe(approximate(sum / BigInt(count)))

  const borders: bigint[] = [min, ...histogram.map(({ to }: any) => exact(to))]
  expect(histogram.map(({ from, count }: any) => [exact(from), count])).toEqual(
    borders
      .slice(1)
      .map((to, n) => [borders[n], numbers.filter((each) => each >= borders[n] && (each < to || to === max)).length]),
  )
  expect([histogram.length, borders.at(-1)]).toEqual([min === max ? 1 : buckets, max])
  if (buckets === 4 && min < max) expect(borders[1]).toBe(min + (max - min) / 4n)
}

function randomCondition(): any {
  const key = oneOf(NAMES)
  const is = oneOf(['LT', 'LTE', 'GT', 'GTE', 'EQ', 'NE', 'NE'])
  const number = { is, number: oneOf(DECIMALS) }
  const test = oneOf<object>([
    ...Array(5).fill(number),
    { ...number, game: 1, key: 'four', path: ['y'] },
    { is, game: 1, key: 'four', int32: oneOf([0, -1, 2 ** 31 - 1]) },
    { is: oneOf(['EQ', 'NE']), value: { hex: hexOf(oneOf([...KEYS[key].values, 'seven b', 'seven b'])) } },
    { is: oneOf(['EXISTS', 'ABSENT']) },
    { is, game: 1, scope: 'WORLD', key: 'season', number: '1' },
  ])
  return { game: KEYS[key].game, key, ...test }
}

const PLAYERS_WHERE = `query ($conditions: [Condition!]!, $after: Cursor, $at: At) {
  playersWhere(conditions: $conditions, first: 5, after: $after, at: $at) { players total cursor hasMore }
}`

/** Gives how many met the conditions. */
async function expectPlayers({ query }: TestService, model: Model, at: object): Promise<number> {
  const conditions = range(1, oneOf([1, 1, 2, 2, 3])).map(randomCondition)
  if (conditions.every(({ is, scope }) => scope || is === 'ABSENT'))
    conditions.push({ game: 1, key: 'one', is: 'EXISTS' })
  const expected = PLAYERS.filter((player) => conditions.every((condition) => model.meets(player, condition)))
  const paged = []
  for (let page: any = { hasMore: true }; page.hasMore; paged.push(...page.players)) {
    page = (await query(PLAYERS_WHERE, { conditions, at, after: page.cursor })).playersWhere
    expect(page.total, JSON.stringify(conditions)).toBe(expected.length)
  }
  expect(paged, JSON.stringify(conditions)).toEqual(expected.map(addressOf).sort())
  return expected.length
}

/** Takes the scores back to what 0.1.0 kept. The frozen database of that release has too few kinds of value. */
function expectMigrationToAgree({ database }: TestService): Promise<void> {
  return database.transaction(async (sql) => {
    const indexed = await scoresOf(sql)
    await sql.query(`delete from store.scores where size <> 4;
      alter table store.scores drop size cascade, alter score type integer;
      drop table store.score_counts;
      drop function store.score_level, store.wide_score_level cascade;
      create function store.score_point() returns point return point(0, 0)`)
    await sql.query(readFileSync(packagePath('db', 'migrations', '115-scores-of-every-size.sql'), 'utf8'))
    expect(await scoresOf(sql)).toEqual(indexed)
  })
}

test.each(DATABASE_KINDS)(
  'rankings, statistics and searches are what brute force gives, through forks and changes of type, on %s',
  async (kind) => {
    const file = scratchRecording((chain) => {
      chain.finalBlocks(40, (height: number) => (height > 32 ? randomBlock() : []))
      let branch = [chain.tip]
      for (let step = 0; step < 12; step++) {
        if (step % 3 === 2) branch = branch.slice(0, -oneOf([1, 2]))
        branch.push(chain.block(randomBlock(), { parent: branch.at(-1) }))
      }
    })
    const { node, service } = await scratchIndex(file, { from: 40 }, { kind })
    await eventually(async () =>
      expect(await service.database.query("select from pg_class where relname = 'scores_in_time'")).toHaveLength(1),
    )
    let found = 0
    for (let heads = node.next(); ; heads = node.next()) {
      await service.reach(heads)
      const { block } = await service.query('query ($at: At) { block(at: $at) { hash } }', {
        at: { height: oneOf(range(33, heads.best.height - 1)) },
      })
      for (const hash of [heads.best.hash, block.hash]) {
        const model = new Model(node.recording, hash)
        for (const key of NAMES) {
          await expectRanking(service, model, { hash }, key)
          await expectStatistics(service, model, { hash }, key)
          found += await expectPlayers(service, model, { hash })
        }
      }
      if (heads.done) break
    }
    expect(found).toBeGreaterThan(100)
    await expectMigrationToAgree(service)
  },
)
