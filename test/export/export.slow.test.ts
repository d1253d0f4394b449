import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parquetReadObjects } from 'hyparquet'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { timeFlag } from '../../src/settings/values'
import { exportQuery } from '../../src/export/export-query'
import { exportView, listViews, type ExportFormat } from '../../src/export/export-view'
import type { Selection } from '../../src/export/selection'
import { log } from '../../src/log'
import type { Database } from '../../src/store/sql'
import { eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'
import { fixture } from '../support/node'
import { startTestService } from '../support/service'

const U128_MAX = String(2n ** 128n - 1n)
const folder = mkdtempSync(join(tmpdir(), 'metasave-export-'))
let made: TestDatabase
let database: Database

beforeAll(async () => {
  made = await createTestDatabase()
  await (
    await startTestService({ replay: fixture('release-2022'), database: made, serve: false })
  ).finished
  database = await made.open()
})
afterAll(async () => {
  await made.drop()
  rmSync(folder, { recursive: true })
})

async function bytesOf(selection: Selection, format: ExportFormat): Promise<Buffer> {
  const chunks: Buffer[] = []
  await exportView(database, selection, format, {
    write: (data) => chunks.push(Buffer.from(data)),
    drained: async () => {},
  })
  return Buffer.concat(chunks)
}
const rowsOf = async (selection: Selection) =>
  (await bytesOf(selection, 'jsonl'))
    .toString()
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
const parquetOf = async (view: string) =>
  parquetReadObjects({ file: new Uint8Array(await bytesOf({ view }, 'parquet')).buffer, utf8: false })
const timeOf = async (height: number) =>
  (await database.query<{ time: Date }>('select time from analytics.blocks where height = $1', [height]))[0].time

test('every view comes out whole, the empty ones too', async () => {
  for (const { name } of await listViews(database)) {
    const [{ count }] = await database.query(`select count(*)::integer from analytics.${name}`)
    expect([(await rowsOf({ view: name })).length, (await parquetOf(name)).length], name).toEqual([count, count])
  }
})

test('keys that trip text handling come out exactly, and formulas stay text', async () => {
  const stored = await database.query<any>('select * from analytics.changes order by height, position')
  const hex = (bytes: Uint8Array | null) => bytes && `0x${Buffer.from(bytes).toString('hex')}`
  const essence = (row: any) => [
    row.id,
    BigInt(row.game),
    row.key_text,
    row.value_int,
    row.time && +new Date(row.time),
    row.finalized,
  ]
  const expected = stored.map((row) => [...essence(row), hex(row.key), hex(row.value)])
  expect((await rowsOf({ view: 'changes' })).map((row) => [...essence(row), row.key, row.value])).toEqual(expected)
  expect((await parquetOf('changes')).map((row) => [...essence(row), hex(row.key), hex(row.value)])).toEqual(expected)

  const formula = stored.flatMap((row) => [row.key_text, row.value_text]).find((text) => text?.startsWith('='))
  const csv = (await bytesOf({ view: 'changes' }, 'csv')).toString()
  expect(csv).toContain(`'${formula.replaceAll('"', '""')}`)
  expect(csv).not.toMatch(/(^|,)"?=/m)
})

test('filters by game, height and time', async () => {
  const all = await rowsOf({ view: 'changes' })
  const between = all.filter(({ height }) => height >= 7 && height <= 11)
  expect(between.length).toBeGreaterThan(5)
  expect(await rowsOf({ view: 'changes', from: 7, to: 11 })).toEqual(between)
  expect(await rowsOf({ view: 'Analytics.Changes', since: await timeOf(7), until: await timeOf(12) })).toEqual(between)
  expect(await rowsOf({ view: 'changes', games: [4294967295, 1] })).toEqual(
    all.filter(({ game }) => ['1', '4294967295'].includes(game)),
  )
  const [{ day }] = await rowsOf({ view: 'player_days' })
  expect(await rowsOf({ view: 'player_days', until: new Date(day) })).toEqual([])
  expect(await rowsOf({ view: 'player_days', since: await timeOf(7) })).toEqual(await rowsOf({ view: 'player_days' }))
})

test('a past state is what the changes up to there leave', async () => {
  const state = new Map<string, string | null>()
  const place = (row: any) => `${row.game} ${row.player} ${row.route} ${row.key}`
  for (const change of await rowsOf({ view: 'changes', to: 8 })) state.set(place(change), change.value)
  const expected = new Map([...state].filter(([, value]) => value !== null))
  for (const at of [8, await timeOf(8)]) {
    expect(new Map((await rowsOf({ view: 'entries', at })).map((row) => [place(row), row.value]))).toEqual(expected)
  }
  const [{ best_height }] = await rowsOf({ view: 'chain' })
  expect(await rowsOf({ view: 'authorities', at: best_height })).toEqual(await rowsOf({ view: 'authorities' }))
  expect(await rowsOf({ view: 'authorities', at: 0 })).toHaveLength(
    (await rowsOf({ view: 'authority_changes', to: 0 })).length,
  )
})

test('the largest u128 stays exact', async () => {
  const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
  await database.query(`create view analytics.wide as select ${U128_MAX} as amount`)
  expect(await rowsOf({ view: 'wide' })).toEqual([{ amount: U128_MAX }])
  expect(String(await bytesOf({ view: 'wide' }, 'csv'))).toBe(`amount\n${U128_MAX}\n`)
  expect(await parquetOf('wide')).toEqual([{ amount: U128_MAX }])
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('written as text'))
})

test.each<[Selection, string]>([
  [{ view: 'chanegs' }, 'The nearest is changes'],
  [{ view: 'blocks', games: [1] }, 'has no game'],
  [{ view: 'chain', from: 1 }, 'has no height'],
  [{ view: 'changes', from: 2, to: 1 }, '--from is above --to'],
  [{ view: 'changes', at: 1 }, 'use --to'],
  [{ view: 'entries', at: 1000 }, 'holds blocks 0 to'],
])('refuses %j', (selection, message) => expect(rowsOf(selection)).rejects.toThrow(message))

test('times are in UTC unless they name a zone, and must exist', () => {
  const read = timeFlag('--since')
  const typed = ['2025-03-01', '2025-03-01 00:00', '2025-03-01t02:00:00.000+02', '2025-02-28T23:30-00:30']
  expect(new Set(typed.map((time) => read(time).toISOString()))).toEqual(new Set(['2025-03-01T00:00:00.000Z']))
  for (const time of ['2025-02-30', '01/03/2025', '2025-03-01T25:00', ''])
    expect(() => read(time)).toThrow('expected a time')
})

test('the command replaces a file only with a whole one', async () => {
  const out = join(folder, 'out.jsonl')
  writeFileSync(out, 'older')
  await database.query('create view analytics.failing as select 1 / (5000 - n) as n from generate_series(1, 9000) n')
  expect(await runCommand(['export', 'failing', '--out', out, ...made.flags])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: .*division by zero.*\n$/),
  })
  expect([readdirSync(folder), readFileSync(out, 'utf8')]).toEqual([['out.jsonl'], 'older'])

  expect(await runCommand(['export', 'changes', '--game', '1', '-o', out, ...made.flags])).toMatchObject({ status: 0 })
  expect(readFileSync(out)).toEqual(await bytesOf({ view: 'changes', games: [1] }, 'jsonl'))
  rmSync(out)
})

test.runIf(DATABASE_KINDS.includes('postgres'))('an interrupted export leaves no file', async () => {
  await database.query('create view analytics.slow as select pg_sleep(600)::text as nothing')
  const command = startCommand(['export', 'slow', '--out', join(folder, 'slow.csv'), ...made.flags])
  await eventually(() => expect(readdirSync(folder)).toEqual([expect.stringMatching(/\.partial$/)]))
  await command.stop('SIGINT')
  expect(readdirSync(folder)).toEqual([])
})

async function parquetOfQuery(text: string) {
  const chunks: Buffer[] = []
  await exportQuery(database, text, 'parquet', {
    write: (data) => chunks.push(Buffer.from(data)),
    drained: async () => {},
  })
  return parquetReadObjects({ file: new Uint8Array(Buffer.concat(chunks)).buffer, utf8: false })
}

test("a query's Parquet has every row in order, and decimals that fit the last one", async () => {
  const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
  const rows = await parquetOfQuery(`
    select n, repeat('x', 500) as padding, case when n < 5000 then n else 0.25 end as share,
      case when n < 5000 then n else ${U128_MAX} end as wide, nullif(n, 1) * 'NaN'::numeric as nan, interval '1 day' as span
    from generate_series(1, 5000) n`)
  warn.mockRestore()
  expect(rows.map(({ n }) => n)).toEqual(Array.from({ length: 5000 }, (_, index) => index + 1))
  expect([rows[0], rows[4999]]).toMatchObject([
    { share: 1, wide: '1', nan: null, span: '1 day' },
    { share: 0.25, wide: U128_MAX, nan: 'NaN' },
  ])
  expect(await parquetOfQuery('select 1.5 as n where false')).toEqual([])
  await expect(parquetOfQuery("select 'infinity'::timestamptz")).rejects.toThrow('outside the years 1 to 9999')
  await expect(parquetOfQuery('select from chain')).rejects.toThrow('no columns')
})

test('the command takes a query, also from standard input, and keeps the older file where it would write', async () => {
  const out = join(folder, 'query.csv')
  const run = (args: string[], input?: string) => runCommand(['export', ...args, ...made.flags], { input })
  const [given, piped, filtered] = await Promise.all([
    run(["select game, '=1' as text from games where game = 7;", '--out', out]),
    run(['-', '--format', 'jsonl'], 'values (1), (2) -- two'),
    run(['table games', '--game', '7']),
  ])
  expect([given.stderr, piped.stdout]).toEqual([
    expect.stringContaining('Wrote 1 row'),
    '{"column1":1}\n{"column1":2}\n',
  ])
  expect(filtered).toMatchObject({ status: 1, stderr: expect.stringContaining('[BAD_FILTER]') })
  expect((await run(['delete from store.games returning game', '--out', out])).stderr).toContain('[READ_ONLY]')
  expect(readFileSync(out, 'utf8')).toBe("game,text\n7,'=1\n")
})
