import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { expect, test } from 'vitest'
import type { Sql } from '../../src/store/sql'
import { keyIdOf } from '../../src/subjects/metasave/key-id'
import { manifestAt } from '../../src/subjects/metasave/manifests'
import { hexOf } from '../support/chain-builder.mjs'
import { scratchDatabase } from '../support/scratch'
import { restore } from './restore'

const RELEASE = join(__dirname, 'releases', '0.1.0')
const VIEWS = ['entries', 'changes', 'entry_versions', 'games', 'entries_at(100)'].map((name) => `analytics.${name}`)
const ENTITIES = ['game', 'game_key', 'world_entry', 'player_entry', 'entry_change'].map((name) => `public.${name}`)
const ENTRY = 1_000_000

const bytesOf = (text: string) => Buffer.from(text)
const daysAs = (type: string) => bytesOf(JSON.stringify({ format: 1, keys: [{ scope: 'WORLD', key: 'Day', type }] }))

/** As version 0.1.0 stored these writes to game 7's manifest, at the end of their blocks. */
async function addManifests(sql: Sql, writes: [height: number, value: Buffer | null][]): Promise<void> {
  const keyId = keyIdOf(7, false, 'INTERNAL', hexOf('$manifest'))
  await sql.query(
    `insert into store.entries values (${ENTRY}, 7, ${keyId}, ${writes[0][0]}, 'INTERNAL', null, '$manifest')`,
  )
  for (const [index, [height, value]] of writes.entries()) {
    await sql.query(
      `insert into store.changes (height, position, entry, game, route, operation, source, key, value, previous)
       values ($1, $2, ${ENTRY}, 7, 'INTERNAL', $3, 'CALL', '$manifest', $4, $5)`,
      [height, 10_000 + index, value ? 'SET' : 'REMOVE', value, writes[index - 1]?.[1] ?? null],
    )
  }
}

async function answersOf(sql: Sql, queries: string[]): Promise<unknown[][]> {
  const answers = []
  for (const query of queries) answers.push(await sql.query(`select r::text from (${query}) r order by 1`))
  return answers
}

test('a database of 0.1.0 that holds manifests gets their meaning, and its queries keep their answers', async () => {
  const made = await scratchDatabase(undefined, { isEmpty: true })
  const dump = brotliDecompressSync(readFileSync(join(RELEASE, 'database.sql.br'))).toString()
  const { queries, before } = await restore(made, dump, async (sql) => {
    const overwritten = Array.from({ length: 60 }, (): [number, Buffer] => [100, daysAs('text')])
    await addManifests(sql, [[90, bytesOf('\0')], [95, null], ...overwritten, [100, daysAs('u32')]])
    // A user's own view stands on ours.
    await sql.query('create view public.theirs as select * from analytics.entries_at(100)')
    const queries = []
    for (const source of [...VIEWS, ...ENTITIES, 'public.theirs']) {
      const [row] = await sql.query(`select * from ${source} limit 1`)
      queries.push(`select "${Object.keys(row).join('", "')}" from ${source}`)
    }
    return { queries, before: await answersOf(sql, queries) }
  })

  const database = await made.open()
  expect(await answersOf(database, queries)).toEqual(before)
  const days = await database.query<{ height: number; value_int: number; value_data: unknown }>(
    "select height, value_int, value_data from analytics.changes where game = 7 and key = 'Day'",
  )
  expect(new Set(days.map(({ height }) => height >= 100)).size).toBe(2)
  for (const { height, value_int, value_data } of days) expect(value_data).toBe(height >= 100 ? value_int : null)
  expect(await manifestAt(database, 7, 99)).toBeNull()
  expect(await manifestAt(database, 7, 100)).toMatchObject({ keys: [{ key: 'Day', type: 'u32' }] })
})
