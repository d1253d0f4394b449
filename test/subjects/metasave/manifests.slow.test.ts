import { parquetReadObjects } from 'hyparquet'
import { manifests } from 'metasave-indexer/client'
import { describe, expect, test } from 'vitest'
import type { Sql } from '../../../src/store/sql'
import { exported } from '../../compat/surface'
import { runCommand } from '../../support/command'
import { DATABASE_KINDS } from '../../support/database'
import { scratchDatabase, scratchIndex, scratchRecording, scratchService } from '../../support/scratch'
import { testSettings } from '../../support/settings'
import { range } from '../../support/truth'
import { ANN, GAME, lap, publish, race, RACER, RETYPED, write } from './racer'

const standIn = (manifest: object) => new Map([[GAME, Buffer.from(JSON.stringify(manifest))]])
const inOrder = (rows: object[]) => rows.map((row) => JSON.stringify(row)).sort()

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test("an analyst's views give what the API does, at every block", async () => {
    const { service } = await scratchIndex(scratchRecording(race), {}, { kind })
    const asAnalyst = (text: string) =>
      service.database.transaction(async (sql: Sql) => {
        await sql.query('set local role metasave_analyst')
        return sql.query<any>(text)
      })

    const COLUMNS = 'game::integer, player, value_data as data, value_number as number'
    for (const height of range(0, 6)) {
      const found = await service.query(`{ block(at: {height: ${height}}) { time }
        entries(at: {height: ${height}}) { entries { game player data number } } }`)
      const sources = [`entries_at(${height})`, ...(height === 6 ? ['entries'] : [])]
      if (height > 0) sources.push(`entries_at('${found.block.time}'::timestamptz)`)
      for (const source of sources) {
        const rows = await asAnalyst(`select ${COLUMNS} from analytics.${source}`)
        expect(rows, source).toHaveLength(found.entries.entries.length)
        expect(rows, source).toEqual(expect.arrayContaining(found.entries.entries))
      }
    }

    const { history, manifest } = await service.query(`{ history { changes { game player data number previousNumber } }
      manifest(game: ${GAME}) { keys { scope route key type unit better description } } }`)
    expect(
      await asAnalyst(`select ${COLUMNS}, previous_number as "previousNumber" from analytics.changes order by id`),
    ).toEqual(history.changes)
    expect(history.changes).toContainEqual(expect.objectContaining({ number: '59.9', previousNumber: '61.5' }))
    expect(await asAnalyst('select * from analytics.declared_keys')).toEqual(
      manifest.keys.map((key: object) => ({ game: String(GAME), ...key, stands_in: false })),
    )
    expect(await asAnalyst(`select name from analytics.games where game = ${GAME}`)).toEqual([{ name: 'Racer' }])
  })
})

test("the configuration's manifest stands in where the chain has no valid one, and its name always counts", async () => {
  const [file, database] = [scratchRecording(race), await scratchDatabase()]
  const spare = { format: 1, name: 'Spare', keys: [{ scope: 'PLAYER', key: 'coins', type: 'i32' }] }
  const settings = { standInManifests: standIn(spare) }
  const { node, service } = await scratchIndex(file, { from: 5 }, { database, settings })
  const at = async (height: number) => {
    const { manifest, player } =
      await service.query(`{ manifest(game: ${GAME}, at: {height: ${height}}) { name problem }
      player(address: "${ANN}", keys: ["coins"], at: {height: ${height}}) { data } }`)
    const [{ value_data }] = await service.database.query(
      `select value_data from analytics.entries_at(${height}) where key = 'coins'`,
    )
    expect(value_data).toBe(player[0].data)
    return [manifest.name, manifest.problem?.slice(0, 6), value_data]
  }
  expect(await Promise.all([1, 2, 4, 5].map(at))).toEqual([
    ['Spare', undefined, -7],
    ['Racer', undefined, null],
    ['Spare', 'format', -7],
    ['Spare', undefined, -7],
  ])
  expect(await service.database.query('select key, stands_in from analytics.declared_keys')).toEqual([
    { key: 'coins', stands_in: true },
  ])
  const NAMES = `{ gameById(id: "${GAME}") { name } manifest(game: ${GAME}, at: {height: 1}) { name } }`
  expect(await service.query(NAMES)).toEqual({ gameById: { name: 'Spare' }, manifest: { name: 'Spare' } })
  await service.close()

  const again = await scratchService({ rpc: node.url, database, settings: { gameNames: new Map([[GAME, 'Ours']]) } })
  await again.reach(node.next())
  expect(await again.query(NAMES)).toEqual({ gameById: { name: 'Ours' }, manifest: null })
})

test('a manifest in every block, valid or not, rewrites no entry and no change', async () => {
  const strangers = [
    { ...RACER, name: "\u202e'); --", unknown: '\\' },
    '{"format": 1, "name": "\\u0000", "keys": []}',
    '{"format": 1, "keys": [{"scope": "\\ud800"}]}',
    '{"format": 1e999999999, "keys": []}',
    '['.repeat(60_000),
    ' '.repeat(manifests.LIMITS.bytes + 1),
    '\0',
    '',
  ]
  const file = scratchRecording((chain) => {
    chain.block([lap(59.9)])
    for (const manifest of strangers) chain.block([publish(manifest)])
  })
  const { node, service } = await scratchIndex(file, { from: 1 })
  const versions = () =>
    service.database.query(`select xmin::text from store.change_rows where height <= 1
      union all select xmin::text from store.entry_rows where height <= 1`)
  const before = inOrder(await versions())
  for (const manifest of strangers) {
    await service.reach(node.next())
    const isValid = typeof manifest === 'object'
    expect((await service.query(`{ manifest(game: ${GAME}) { name problem } }`)).manifest).toEqual(
      isValid ? { name: manifest.name, problem: null } : { name: null, problem: expect.any(String) },
    )
    expect(await service.database.query("select value_data from analytics.entries where key = 'lap:1'")).toEqual([
      { value_data: isValid ? 59.9 : null },
    ])
  }
  expect(inOrder(await versions())).toEqual(before)
})

test('a manifest that only storage shows is found, and one that is indexed again stays', async () => {
  const file = scratchRecording((chain) => {
    chain.block([lap(59.9), publish(RETYPED), { ...publish(RACER), isHidden: true }], { finalized: 1 })
  })
  const database = await scratchDatabase()
  for (const command of ['index', 'reindex']) {
    expect(await runCommand([command, '--replay', file, ...database.flags])).toMatchObject({ status: 0 })
    const sql = await database.open()
    expect(await sql.query("select value_number from analytics.changes where key = 'lap:1'")).toEqual([
      { value_number: '59.9' },
    ])
    await sql.close()
  }
})

test("decoding counts against the response's size, also for a value that turns out not to fit", async () => {
  const [moods, track] = [{ list: { enum: ['x'.repeat(100)] } }, { list: 'f32' as const }]
  const keys = Object.entries({ moods, track }).map(([key, type]) => ({ scope: 'WORLD', key, type }))
  const file = scratchRecording((chain) =>
    chain.block([
      publish({ format: 1, keys }),
      write(undefined, 'moods', moods, Array(300).fill(moods.list.enum[0])),
      { game: GAME, key: 'track', value: manifests.encode(track, Array(600).fill(0.1)).slice(0, -1) },
    ]),
  )
  const limits = { ...testSettings({ directory: '' }).limits, responseSize: 100_000 }
  const { service } = await scratchIndex(file, {}, { settings: { limits } })
  const TOO_LARGE = { errors: [{ extensions: { limit: 'response_size' } }] }
  const ask = (key: string, fields: string) =>
    service.request(`{ world(game: ${GAME}, keys: ["${key}"]) { ${fields} } }`)
  expect((await ask('moods', 'data')).data.world[0].data).toHaveLength(300)
  expect(await ask('track', 'data')).toEqual({ data: { world: [{ data: null }] } })
  for (const { key } of keys) expect(await ask(key, 'data again: data')).toMatchObject(TOO_LARGE)
  const condition = `{game: ${GAME}, scope: WORLD, key: "track", path: ["0"], is: GT, number: 0}`
  expect(
    await service.request(
      `{ check(player: "${ANN}", at: {height: 1}, conditions: [${condition.repeat(3)}]) { passed } }`,
    ),
  ).toMatchObject(TOO_LARGE)
})

test('exports keep every digit', async () => {
  const cases: [manifests.Type, number | string][] = [
    ['f32', -59.9],
    ['u64', '9007199254740993'],
    ['u128', String(2n ** 128n - 1n)],
    ['f64', 5e-324],
    ['text', '=1+1'],
  ]
  const keys = cases.map(([type]) => ({ scope: 'PLAYER', key: type, type }))
  const file = scratchRecording((chain) =>
    chain.block([publish({ format: 1, keys }), ...cases.map(([type, value]) => write(ANN, `${type}`, type, value))]),
  )
  const { database } = (await scratchIndex(file)).service
  const numbers = ['-59.9', cases[1][1], cases[2][1], `0.${'0'.repeat(323)}5`, null]
  const expected = cases.map(([, value], index) => [numbers[index], value])
  const linesOf = async (format: 'csv' | 'jsonl') =>
    (await exported(database, 'changes', format)).toString().trim().split('\n').slice(-cases.length)

  const objects = (await linesOf('jsonl')).map((line) => JSON.parse(line))
  expect(objects.map((row) => [row.value_number, row.value_data])).toEqual(expected)
  const cells = (await linesOf('csv')).map((line) => line.split(',').slice(-3, -1))
  const unquoted = (cell: string) => cell.replace(/^"|"$/g, '').replaceAll('""', '"')
  expect(cells.map(([number, data]) => [number || null, JSON.parse(unquoted(data))])).toEqual(expected)
  const bytes = new Uint8Array(await exported(database, 'changes', 'parquet'))
  const rows = (await parquetReadObjects({ file: bytes.buffer })).slice(-cases.length)
  expect(rows.map((row) => [row.value_number, JSON.parse(row.value_data)])).toEqual(expected)
})
