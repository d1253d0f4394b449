import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import type { Database, Sql } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'
import { fixture } from '../support/node'
import { startTestService } from '../support/service'

const ENTRY =
  'game:bigint player:text route:text key:bytea key_text:text value:bytea value_text:text value_int:integer height value_number:numeric value_data:jsonb'

/** The views that are promised, each with its least columns and, where promised, their types. */
const VIEWS = {
  entries: ENTRY,
  changes: `${ENTRY} id position operation:text previous_int:integer previous_number:numeric source:text author:text extrinsic finalized:boolean`,
  player_days: 'day:date game:bigint player:text changes',
  authority_changes: 'height game:bigint account:text access:text author:text alert:text',
  blocks: 'height hash finalized:boolean',
  extrinsics: 'height index hash call signer:text success:boolean error fee:numeric',
  events: 'height index name args',
  eras: 'era start_height end_height total_stake:numeric validator_payout:numeric remainder:numeric',
  validator_eras:
    'era validator:text commission points own_stake:numeric total_stake:numeric earned:numeric paid:numeric unclaimed_pages',
  exposures: 'era validator:text staker:text amount:numeric',
  rewards: 'height era validator:text stash:text payee:text amount:numeric',
  slashes: 'height staker:text amount:numeric',
  referenda: 'system:text index status:text ayes:numeric nays:numeric',
  votes: 'system:text referendum voter:text aye:numeric nay:numeric abstain:numeric conviction height standing:boolean',
  chain: 'name token decimals prefix',
  account_activity: 'account:text height',
  transfers: 'height amount:numeric',
  calls: 'height name',
  stake_movements: '',
  pools: '',
  motions: '',
  spends: '',
  bounties: '',
}

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  let columns: { view: string; name: string; type: string; comment: string | null; viewComment: string | null }[]
  const views = () => [...new Set(columns.map(({ view }) => view))]

  beforeAll(async () => {
    made = await createTestDatabase(kind)
    database = await made.open()
    // The views are the same on both, so their rows are looked at on the quicker one.
    if (kind === DATABASE_KINDS[0]) {
      await database.close()
      await (
        await startTestService({ replay: fixture('studio'), database: made, serve: false })
      ).finished
      database = await made.open()
    }
    columns = await database.query(`
      select relname as view, attname as name, format_type(atttypid, null) as type,
        col_description(attrelid, attnum) as comment, obj_description(attrelid, 'pg_class') as "viewComment"
      from pg_attribute join pg_class on pg_class.oid = attrelid where relnamespace = 'analytics'::regnamespace and attnum > 0`)
  })
  afterAll(() => made.drop())

  const asAnalyst = <Result>(read: (sql: Sql) => Promise<Result>) =>
    database.transaction((sql) => sql.query('set local role metasave_analyst').then(() => read(sql)))

  test('every promised view and column is there', () => {
    const present = new Set(
      columns.flatMap(({ view, name, type }) => [`${view}.`, `${view}.${name}`, `${view}.${name}:${type}`]),
    )
    const promised = Object.entries(VIEWS).flatMap(([view, names]) => names.split(' ').map((name) => `${view}.${name}`))
    const times = columns
      .filter(({ name }) => name === 'height')
      .map(({ view }) => `${view}.time:timestamp with time zone`)
    expect([...promised, ...times].filter((name) => !present.has(name))).toEqual([])
  })

  test('every view, column and function has a comment', async () => {
    expect(
      columns.filter((column) => !column.comment || !column.viewComment).map(({ view, name }) => `${view}.${name}`),
    ).toEqual([])
    const bare =
      "select proname from pg_proc where pronamespace = 'analytics'::regnamespace and obj_description(oid, 'pg_proc') is null"
    expect(await database.query(bare)).toEqual([])
  })

  test.runIf(kind === DATABASE_KINDS[0])(
    'an analyst reads what the owner does, from every view and function',
    async () => {
      const functions = ['entries_at(50)', "entries_at('infinity'::timestamptz)", `address('0x${'11'.repeat(32)}')`]
      for (const source of [...views(), ...functions]) {
        const digest = `select count(*)::integer, md5(string_agg(r::text, '' order by r::text)) from analytics.${source} r`
        const owners = await database.query<{ count: number }>(digest)
        expect(await asAnalyst((sql) => sql.query(digest)), source).toEqual(owners)
        if (source in VIEWS || functions.includes(source)) expect(owners[0].count, source).toBeGreaterThan(0)
      }
    },
  )

  test.runIf(kind === DATABASE_KINDS[0])('a view opens to a role that was granted it alone', async () => {
    const role = `dashboard_${process.pid}`
    const count = await database.transaction(async (sql) => {
      await sql.query(`savepoint before; create role ${role};
        create view public.dashboard as select args from analytics.extrinsics;
        grant select on public.dashboard to ${role}; set local role ${role}`)
      const [{ count }] = await sql.query<{ count: number }>('select count(args)::integer from public.dashboard')
      await sql.query('rollback to before')
      return count
    })
    expect(count).toBeGreaterThan(0)
  })

  test('an analyst can read nothing else, and write nothing', async () => {
    const granted = await database.query(`
      select oid::regclass::text from pg_class
      where relnamespace::regnamespace::text in ('store', 'public', 'squid_processor', 'analytics') and relkind in ('r', 'v')
        and has_table_privilege('metasave_analyst', oid,
          case when relnamespace = 'analytics'::regnamespace then '' else 'select, ' end || 'insert, update, delete, truncate')`)
    expect(granted).toEqual([])
    await expect(asAnalyst((sql) => sql.query("select store.read_rows('select 1')"))).rejects.toThrow(
      'permission denied',
    )
    await expect(asAnalyst((sql) => sql.query('create table analytics.mine ()'))).rejects.toThrow('permission denied')
  })
})
