import { mapBounded } from '../async/map-bounded'
import { messageOf } from '../errors'
import { log } from '../log'
import type { Database, Sql } from '../store/sql'
import type { Subject } from '../subject'
import { BLOCK_INDEXES } from './block-table'

const LANES = 2
const WORTH_TELLING_MS = 2000

const nameOf = (statement: string) => /if not exists (\w+)/i.exec(statement)?.[1]

const deferredOf = (subjects: Subject[]) => [
  ...subjects.flatMap(({ deferredIndexes = [] }) => deferredIndexes),
  ...BLOCK_INDEXES,
]

async function missingOf(sql: Sql, statements: string[]): Promise<string[]> {
  const built = await sql.query<{ name: string }>("select relname as name from pg_class where relkind = 'i'")
  return statements.filter((statement) => !built.some(({ name }) => name === nameOf(statement)))
}

/** Builds the indexes that only readers need. Once the tables are full that is far quicker than keeping them up row by row. */
export async function buildDeferredIndexes(database: Database, subjects: Subject[]): Promise<void> {
  const missing = await missingOf(database, deferredOf(subjects))
  if (missing.length === 0) return
  const notice = setTimeout(() => log.info('Building the indexes for queries.'), WORTH_TELLING_MS)
  const work = [...missing, await analyzeStatement(database)]
  const run = (statement: string) => database.transaction((sql) => sql.query(statement))
  await mapBounded(work, database.kind === 'embedded' ? 1 : LANES, run).finally(() => clearTimeout(notice))
}

/** For a migration that rewrites tables. A database that had these indexes may be served before any indexer is level. */
export async function restoreDeferredIndexes(sql: Sql, subjects: Subject[]): Promise<void> {
  const isInFirstBackfill = (await missingOf(sql, BLOCK_INDEXES)).length > 0
  if (isInFirstBackfill) return
  log.info('Building the indexes for queries.')
  for (const statement of await missingOf(sql, deferredOf(subjects))) await sql.query(statement)
  await sql.query(await analyzeStatement(sql))
}

/** Of our tables that hold anything. One that is known to be empty would get plans that scan it, and keep them as it grows. */
async function analyzeStatement(sql: Sql): Promise<string> {
  const tables = await sql.query<{ name: string }>(
    `select oid::regclass::text as name from pg_class
     where relkind = 'r' and relnamespace::regnamespace::text in ('store', 'public')
       and pg_has_role(relowner, 'usage') and pg_relation_size(oid) > 10 * 8192`,
  )
  const analyze = tables.length > 0 ? `analyze ${tables.map(({ name }) => name).join(', ')}` : ''
  // A small sample is enough for our plans, and PostgreSQL takes a full one by itself later.
  return `set local default_statistics_target = 10; ${analyze}`
}

/** The embedded database has no autovacuum. */
export async function vacuumEmbedded(database: Database): Promise<void> {
  try {
    await database.query('vacuum')
    const analyze = await analyzeStatement(database)
    await database.transaction((sql) => sql.query(analyze))
  } catch (error) {
    log.warn(`The embedded database was not vacuumed: ${messageOf(error)}`)
  }
}
