import 'reflect-metadata'
import { expect, test } from 'vitest'
import type { Context } from '../../../../src/request/context'
import type { Sql } from '../../../../src/store/sql'
import type { Condition } from '../../../../src/subjects/metasave/api/condition'
import { openBoard } from '../../../../src/subjects/metasave/api/scores/board'
import { contestAmong, openContest } from '../../../../src/subjects/metasave/api/scores/places'
import { findPlayers } from '../../../../src/subjects/metasave/api/scores/players-where'
import { readStatistics } from '../../../../src/subjects/metasave/api/scores/statistics'
import { hexOf, playerKey } from '../../../support/chain-builder.mjs'
import { eventually } from '../../../support/client'
import { scratchIndex, scratchRecording } from '../../../support/scratch'
import { range } from '../../../support/truth'
import { addressOf, bytesOf, manifestWrite } from './model'

const PLAYERS = 3000
const [PAST, BEST] = [2, 3]

/** Each key's type, and a player's number. All tie on `level`, nearly all of `lap` is NaN, and few have `rare`. */
const KEYS: Record<string, [string, (player: number) => number | bigint | undefined]> = {
  xp: ['u64', (player) => 2n ** 53n + BigInt(player) * 10_000n],
  level: ['u8', () => 1],
  lap: ['f64', (player) => (player < 40 ? player / 7 - 1 : NaN)],
  rare: ['i32', (player) => (player < 20 ? player : undefined)],
}

const ROWS_READ = `select sum(pg_stat_get_xact_tuples_returned(oid))::integer as rows from pg_class
  where relnamespace = 'store'::regnamespace and relname ~ '^(score|entries|changes)'`

test('rankings, searches and statistics read the rows that they need, and not those of other players', async () => {
  const writesOf = (player: number) =>
    Object.entries(KEYS).flatMap(([key, [type, numberOf]]) => {
      const number = numberOf(player)
      return number === undefined ? [] : { game: 1, player: playerKey(player), key, value: bytesOf(type, number) }
    })
  const declared = Object.entries(KEYS).map(([key, [type]]) => ({ key, type }))
  const blocks = [range(0, PLAYERS - 1).flatMap(writesOf), [manifestWrite(1, declared)], writesOf(PLAYERS)]
  const { service } = await scratchIndex(
    scratchRecording((chain) => chain.finalBlocks(BEST, (height: number) => blocks[height - 1])),
  )
  const { database } = service
  await eventually(async () =>
    expect(
      await database.query("select from pg_class where relname ~ '^(scores_(in|st)|entries_by_key)'"),
    ).toHaveLength(3),
  )
  await database.unlimited.query('analyze')

  for (const plans of ['force_custom_plan', 'force_generic_plan']) {
    for (const height of [PAST, BEST]) {
      await database.snapshot(async (sql: Sql) => {
        await sql.query(`set local plan_cache_mode = ${plans}`)
        const rowsRead = async () => (await sql.query<{ rows: number }>(ROWS_READ))[0].rows
        async function within<Result>(most: number, name: string, work: () => Promise<Result>): Promise<Result> {
          const [before, result, after] = [await rowsRead(), await work(), await rowsRead()]
          expect.soft(after - before, `${name} at ${height}, ${plans}`).toBeLessThanOrEqual(most)
          expect(after).toBeGreaterThan(before)
          return result
        }
        const boardOf = async (key: string) =>
          (await openBoard(sql, { game: 1, route: 'EXTERNAL', key: hexOf(key) }, height, BEST)).board!

        for (const key of ['xp', 'level', 'lap']) {
          for (const order of ['ASC', 'DESC'] as const) {
            const contest = openContest(sql, await boardOf(key), order)
            const top = await within(40, `top of ${key}`, () => contest.page(10))
            const deep = (await contest.page(2000)).at(-20)
            const page = await within(40, `page of ${key}`, () => contest.page(10, deep))
            // The table of counts is so small here that PostgreSQL scans it.
            const total = await within(20, `total of ${key}`, () => contest.total())
            expect([top.length, page.length, total]).toEqual([10, 10, key === 'lap' ? 40 : PLAYERS + height - PAST])
          }
        }

        const [xp, rare] = [await boardOf('xp'), await boardOf('rare')]
        const friends = range(1, 5).map((player) => addressOf(playerKey(player)))
        const among = await within(40, 'among', () => contestAmong(sql, xp, 'DESC', friends))
        expect(await among.total()).toBe(5)
        expect((await within(30, 'statistics', () => readStatistics(sql, rare, 10))).sum).toBe('190')

        const search = async (most: number, ...given: [key: string, is: string, number?: string][]) => {
          const conditions = given.map(
            ([key, is, number]) =>
              ({ game: 1, scope: 'PLAYER', route: 'EXTERNAL', key: hexOf(key), is, number }) as Condition,
          )
          const request = { conditions, height, bestHeight: BEST, after: '', count: 10 }
          return (await within(most, String(given), () => findPlayers({} as Context, sql, request))).total
        }
        expect(await search(30, ['xp', 'LT', String(2n ** 53n + 100_000n)])).toBe(10)
        expect(await search(300, ['rare', 'EXISTS'], ['absent', 'ABSENT'])).toBe(20)
        // Choosing the narrower condition counts 1,000 rows of the wider.
        expect(await search(1200, ['level', 'EQ', '1'], ['rare', 'GTE', '15'])).toBe(5)
      })
    }
  }
})
