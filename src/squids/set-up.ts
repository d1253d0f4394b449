import { escapeIdentifier as quote } from 'pg'
import { UserError } from '../errors'
import { readHistory } from '../heads/history'
import { log } from '../log'
import { NOTE_SIDE_COMMIT } from '../store/commit-watch'
import type { Sql } from '../store/sql'
import type { Term } from '../subject'
import { lockStanding, LOST } from './registry'
import { digestOf, type Squid } from './squid'
import { requireKept } from './history'

interface Built {
  tables: string[] | null
  layout: string | null
  version: string | null
  requests: string | null
  height: number | null
  firstHeight: number | null
  hasAllTables: boolean
}

/** Takes the squid's name and schema for it. An earlier failure is forgotten, and earlier work under way is void. */
export async function enrol(sql: Sql, { description: { name, schema }, filter, holder }: Squid): Promise<void> {
  const [{ owner, exists }] = await sql.query<{ owner: string | null; exists: boolean }>(
    `select (select name from store.squids where schema = $1) as owner,
       exists (select from pg_namespace where nspname = $1) or starts_with($1, 'pg_') as exists`,
    [schema],
  )
  if (owner === null ? exists : owner !== name) {
    const holder = owner === null ? 'is not a squid’s' : `belongs to the squid ${owner}`
    throw new UserError(
      'NAME_CLASH',
      `The squid ${name} needs the schema ${schema}, which ${holder}. Give it another name.`,
    )
  }
  if (!exists) await sql.query(`create schema ${quote(schema)}`)
  await sql.query(
    `insert into store.squids as old (name, schema, wants_changes, holder) values ($1, $2, $3, $4) on conflict (name) do update
     set is_running = true, wants_changes = $3, holder = $4, error = null, failed_height = null, epoch = old.epoch + 1`,
    [name, schema, filter !== undefined, holder],
  )
}

/** Makes the squid's tables, or makes them anew where its schema or version has changed or it was taken back too far. */
export async function setUp({ database, chain }: Term, squid: Squid): Promise<void> {
  const { name, schema, layout, requests } = squid.description
  const [built] = await database.query<Built>(
    `select tables, layout, version, requests, height, (select first_height from store.chain) as "firstHeight",
       not exists (select from unnest(tables) t where to_regclass(format('%I.%I', schema, t)) is null) as "hasAllTables"
     from store.squids where name = $1`,
    [name],
  )
  const asked = digestOf(requests?.fingerprint ?? '', JSON.stringify(squid.filter ?? null))
  const fits = built.hasAllTables && built.layout === digestOf(layout)
  const isCurrent = fits && built.version === squid.version
  if (isCurrent && built.requests !== asked && built.height !== null) {
    log.warn(
      `The squid ${name} asks for other data than its tables were begun with. That counts from block ` +
        `${built.height + 1} on. Change its \`version\` to have them built again.`,
    )
  }
  const wasTakenBack = built.tables !== null && built.version === null
  if (wasTakenBack || (!isCurrent && built.height !== null)) {
    requireKept(squid, await readHistory(database), null)
    if (requests) requireHistory(await chain.oldestState(), Math.max(requests.ranges[0].from, built.firstHeight ?? 0))
    log.info(`The squid ${name} ${wasTakenBack ? 'was taken back' : 'has changed'}, so its tables are built again.`)
  }

  await database.transaction(async (sql) => {
    // Readers queue behind a statement that waits to drop a table.
    await sql.query("set local lock_timeout = '2s'")
    if ((await lockStanding(sql, squid)) === LOST) return
    if (!isCurrent || built.height === null) {
      const tables = squid.description.tables.map((table) => table.name)
      const values = [name, tables, digestOf(layout), squid.version, asked]
      await sql.query(
        `update store.squids set tables = $2, layout = $3, version = $4, requests = $5, height = null,
           missed_blocks = 0, epoch = epoch + 1
         where name = $1`,
        values,
      )
      await sql.query('delete from store.squid_undo where squid = $1', [name])
      // With no cascade: what an analyst has made on a table is not ours to drop.
      const old = built.tables?.map((table) => `${quote(schema)}.${quote(table)}`).join(', ')
      if (old) await sql.query(`${fits ? 'truncate' : 'drop table if exists'} ${old}`)
      if (!fits) await sql.query(layout)
    }
    if ((await sql.query("select from pg_roles where rolname = 'metasave_analyst'")).length > 0) {
      await sql.query(`grant usage on schema ${quote(schema)} to metasave_analyst`)
      for (const table of squid.description.tables)
        await sql.query(`grant select on ${quote(schema)}.${quote(table.name)} to metasave_analyst`)
    }
    await sql.query(NOTE_SIDE_COMMIT)
  })
  database.announceCommit()
}

function requireHistory(oldestState: number, needed: number): void {
  if (oldestState <= needed) return
  throw new UserError(
    'STATE_UNAVAILABLE',
    `Building its tables again needs block ${needed}, and the oldest that can be read is ${oldestState}. ` +
      'They were left as they are. Use an archive node, or a higher `from` in setBlockRange.',
  )
}
