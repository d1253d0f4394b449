import { describe, expect, test } from 'vitest'
import { clientOf, eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { DATABASE_KINDS } from '../support/database'
import { fixture } from '../support/node'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { dumpSchema, scratchSquid, squidsReach, squidStates } from '../support/squid'
import { kill, kills, MIRROR, notes, playOut, TICKS } from './samples'

test('a squid gets the blocks that its processor asks for, storage, and the exact changes', async () => {
  const squids = [MIRROR, TICKS].map((files) => ({ file: scratchSquid(files).file }))
  const { node, service } = await scratchIndex(fixture('studio'), {}, { settings: { squids } })
  await squidsReach(service, node.heads.best.height)

  const same = async (ours: string, theirs: string) => {
    const rows = await service.database.query(ours)
    expect(rows.length).toBeGreaterThan(10)
    expect(await service.database.query(theirs)).toEqual(rows)
  }
  await same(
    `select store.change_id(height, position, hash) collate "C" as id, time, value is null as is_gone
     from store.changes join store.blocks using (height) order by 1`,
    'select id collate "C", time, is_gone from mirror.write order by 1',
  )
  await same(
    `select value from (select distinct on (entry) value from store.changes order by entry, height desc, position desc) last
     where value is not null order by 1`,
    'select value from mirror.slot order by 1',
  )
  await same(
    `select hash, (extract(epoch from time) * 1000)::bigint as now,
       (select count(*)::int from store.changes where height = b.height and player is null) as changes,
       (select count(*)::int from store.extrinsics where height = b.height and success) as events
     from store.blocks b order by height`,
    'select hash, now::bigint, changes, events from block_ticks.tick order by id',
  )
})

test('tables that followed every fork, with kills in between, equal those of a backfill', async () => {
  const flags = [MIRROR, TICKS].flatMap((files) => ['--squid', scratchSquid(files).file])
  const [live, filled] = [await scratchDatabase(), await scratchDatabase()]
  const node = await scratchNode(fixture('random'), { from: 1 })
  let forks = 0
  for (let hasMore = true, round = 0; hasMore; round++) {
    const command = startCommand(['start', '--rpc', node.url, '--port', '0', ...flags, ...live.flags])
    try {
      const client = clientOf((await command.says(/GraphQL is at (\S+)\/graphql/))[1])
      for (let step = 0; hasMore && step < node.recording.steps.length / 4; step++) {
        await client.reach(node.heads)
        await squidsReach(client, node.heads.best.height)
        hasMore = !node.next().done
      }
      // The kill falls in the work on these.
      const before = node.stats.messages
      if (!node.next(3).done) await eventually(() => expect(node.stats.messages).toBeGreaterThan(before + 2 * round))
    } finally {
      forks += (await command.stop('SIGKILL')).stderr.match(/A fork undid/g)?.length ?? 0
    }
  }
  expect(forks).toBeGreaterThan(5)

  const dumps = []
  for (const database of [live, filled]) {
    const source = database === live ? ['--rpc', node.url] : ['--replay', fixture('random')]
    const command = startCommand(['start', ...source, '--port', '0', ...flags, ...database.flags])
    const client = clientOf((await command.says(/GraphQL is at (\S+)\/graphql/))[1])
    await client
      .reach(node.heads)
      .then(() => squidsReach(client, node.heads.best.height))
      .finally(command.stop)
    const sql = await database.open()
    dumps.push({ ...(await dumpSchema(sql, 'mirror')), ...(await dumpSchema(sql, 'block_ticks')) })
  }
  expect(dumps[1].tick).toHaveLength(node.heads.best.height + 1)
  expect(dumps[1].slot.length).toBeGreaterThan(10)
  expect(dumps[0]).toEqual(dumps[1])
}, 400_000)

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('at the head, its rows are written in the transaction of their block', async () => {
    const { settings } = scratchSquid(notes())
    const { node, service } = await scratchIndex(kills(12), { from: 2 }, { kind, settings })
    await squidsReach(service, 2)
    while (node.heads.best.height < 12) await squidsReach(service, node.next().best.height)
    const together = await service.database.query(
      `select from store.squids s, store.blocks b, notes.note n
       where b.height = 12 and n.id = '0012' and s.xmin = b.xmin`,
    )
    expect(together).toHaveLength(1)
    expect(await service.database.query('select from store.squid_undo')).toEqual([])
  })

  test('a slow handler holds up neither the index nor the API, and is called once for each block', async () => {
    const top = "import { existsSync } from 'node:fs'; import { setTimeout } from 'node:timers/promises'; let calls = 0"
    const before = `await store.insert(new model.Note({ id: 'before ' + height }))
      while (height === 3 && !existsSync(__dirname + '/go')) await setTimeout(10)
      if (!(await store.get(model.Note, 'before ' + height))) throw new Error('a write was lost')`
    const squid = scratchSquid(notes({ top, before, text: 'String(calls++)', more: 'timeout: 600,' }))
    const { node, service } = await scratchIndex(kills(8), { from: 2 }, { kind, settings: squid.settings })
    await squidsReach(service, 2)
    useQuickClock(GENTLE_SPEED)
    await playOut(node, service)
    expect(await squidStates(service)).toMatchObject([{ height: 2, state: 'CATCHING_UP' }])
    expect((await service.query('{ notes { id } }')).notes).toHaveLength(6)

    squid.write('src/go', '')
    await squidsReach(service, 8)
    const { notes: rows } = await service.query('{ notes(where: { id_startsWith: "0" }, orderBy: id_ASC) { text } }')
    expect(rows.map(({ text }: any) => text).join('')).toBe('012345678')
  })
})

test('what a slow handler makes of a block that is orphaned meanwhile is never stored', async () => {
  const file = scratchRecording((chain) => {
    const parent = chain.block([kill])
    chain.block([kill])
    chain.block([], { parent })
    chain.block([kill])
  })
  const top = "import { existsSync } from 'node:fs'; import { setTimeout } from 'node:timers/promises'"
  const before = "while (height === 2 && !existsSync(__dirname + '/go')) await setTimeout(10)"
  const squid = scratchSquid(notes({ top, before, more: 'timeout: 600,' }))
  const { node, service } = await scratchIndex(file, { from: 1 }, { settings: squid.settings })
  await squidsReach(service, 1)
  useQuickClock(GENTLE_SPEED)
  await playOut(node, service)
  squid.write('src/go', '')
  await squidsReach(service, 3)
  expect((await service.query('{ notes(orderBy: id_ASC) { id } }')).notes).toEqual(
    ['0000', '0001', '0003'].map((id) => ({ id })),
  )
})

test('one that asks only for changes catches up from the database, with no node', async () => {
  const [database, node] = [await scratchDatabase(), await scratchNode(kills(300))]
  await (
    await scratchService({ rpc: node.url, database, to: 300, serve: false })
  ).finished
  node.faults.mute = true
  const service = await scratchService({ rpc: node.url, database, settings: scratchSquid(notes()).settings })
  await squidsReach(service, 300)
  expect(await service.query('{ notesConnection(orderBy: id_ASC) { totalCount } }')).toEqual({
    notesConnection: { totalCount: 301 },
  })
})

test('a new version or schema builds the tables again, and anything else goes on where it was', async () => {
  const [database, node] = [await scratchDatabase(), await scratchNode(kills(9), { from: 3 })]
  const squid = scratchSquid(notes({ text: "'a'" }))
  const index = async (to: number) => {
    while (node.heads.best.height < to) node.next()
    const { status, stderr } = await runCommand([
      'index',
      '--rpc',
      node.url,
      '--to',
      `${to}`,
      '--squid',
      squid.file,
      ...database.flags,
    ])
    expect(status, stderr).toBe(0)
    const sql = await database.open()
    const rows = await sql.query('select * from notes.note order by id').finally(() => sql.close())
    return { texts: rows.map(({ text }) => text).join(''), columns: Object.keys(rows[0]), stderr }
  }
  expect(await index(3)).toMatchObject({ texts: 'aaaa' })
  squid.change({ ...notes({ text: "'b'" }), schema: '"A comment." type Note @entity { id: ID!  text: String }' })
  expect(await index(5)).toMatchObject({ texts: 'aaaabb', stderr: expect.not.stringContaining('squid') })
  squid.change({ code: notes({ text: "'b'" }).code.replace('games: [1]', 'games: [1, 2]') })
  expect(await index(6)).toMatchObject({ texts: 'aaaabbb', stderr: expect.stringContaining('asks for other data') })
  squid.change(notes({ text: "'c'", more: 'version: 2,' }))
  expect(await index(7)).toMatchObject({ texts: 'cccccccc', stderr: expect.stringContaining('built again') })
  squid.change({
    ...notes({ text: "'d'", more: 'version: 2,' }),
    schema: 'type Note @entity { id: ID!  text: String  rank: Int }',
  })
  expect(await index(8)).toMatchObject({ texts: 'ddddddddd', columns: ['id', 'text', 'rank'] })
})

test('a fork undoes the tables of a squid that is not running, and it catches up when it is back', async () => {
  const file = scratchRecording((chain) => {
    const parent = chain.block([kill])
    chain.block([kill])
    chain.block([], { parent })
    chain.block([kill])
  })
  const [database, { settings }] = [await scratchDatabase(), scratchSquid(notes())]
  const { node, service } = await scratchIndex(file, { from: 2 }, { database, settings })
  await squidsReach(service, 2)
  await service.close()

  const without = await scratchService({ rpc: node.url, database })
  await playOut(node, without)
  expect(await squidStates(without)).toMatchObject([{ state: 'STOPPED', height: 1 }])
  expect(await dumpSchema(without.database, 'notes')).toEqual({ note: ['(0000,seen)', '(0001,seen)'] })
  await without.close()

  const again = await scratchService({ rpc: node.url, database, settings })
  await squidsReach(again, 3)
  expect((await dumpSchema(again.database, 'notes')).note).toEqual(['(0000,seen)', '(0001,seen)', '(0003,seen)'])
})

test('a fork undoes a table whose name PostgreSQL has cut short', async () => {
  const file = scratchRecording((chain) => {
    const parent = chain.block([kill])
    chain.block([kill])
    chain.block([], { parent })
  })
  const renamed = (text: string) => text.replace(/Note\b/g, `Note${'OfLength'.repeat(7)}`)
  const { settings } = scratchSquid({ schema: renamed(notes().schema), code: renamed(notes().code) })
  const { node, service } = await scratchIndex(file, { from: 2 }, { settings })
  await squidsReach(service, 2)
  await playOut(node, service)
  await squidsReach(service, 2)
  expect(Object.values(await dumpSchema(service.database, 'notes'))).toEqual([['(0000,seen)', '(0001,seen)']])
})

test.each([
  ['reindex', ['reindex', '--from', '4']],
  ['a repair', ['verify', '--repair']],
])('after %s, its tables are those of the changes that stand', async (_, args) => {
  const [database, node] = [await scratchDatabase(), await scratchNode(kills(6))]
  const squid = scratchSquid(MIRROR)
  const run = (...words: string[]) => runCommand([...words, '--rpc', node.url, ...database.flags])
  const withSql = async (text: string) => {
    const sql = await database.open()
    return sql.query(text).finally(() => sql.close())
  }
  await run('index', '--to', '6')
  await withSql("update store.change_rows set value = '\\xffffffff' where height = 6")
  await run('index', '--to', '6', '--squid', squid.file)
  const kept = "select encode(value, 'hex') as kills from mirror.slot where 6 = any(heights)"
  expect(await withSql(kept)).toEqual([{ kills: 'ffffffff' }])

  expect(await run(...args)).toMatchObject({ status: 0 })
  expect(await run('index', '--to', '6', '--squid', squid.file)).toMatchObject({ status: 0 })
  expect(await withSql(kept)).toEqual([{ kills: '06000000' }])
})

test('a repair of a final block builds the tables of a running squid again', async () => {
  const [database, { settings }] = [await scratchDatabase(), scratchSquid(notes())]
  const { service } = await scratchIndex(kills(3), {}, { database, settings })
  await squidsReach(service, 3)
  const before = await dumpSchema(service.database, 'notes')
  await service.database.query("update notes.note set text = 'old'; update store.chain set is_repair_requested = true")
  await eventually(async () => expect(await dumpSchema(service.database, 'notes')).toEqual(before))
  await squidsReach(service, 3)
})

test('it keeps to the ranges of its processor', async () => {
  const code = TICKS.code.replace(
    '.includeAllBlocks().addEvent({',
    '.includeAllBlocks({ from: 3, to: 4 }).addEvent({ range: { from: 7, to: 8 },',
  )
  const { service } = await scratchIndex(kills(10), {}, { settings: scratchSquid({ ...TICKS, code }).settings })
  await squidsReach(service, 10)
  expect(await service.database.query('select id::int, events, changes from block_ticks.tick order by 1')).toEqual([
    { id: 3, events: 0, changes: 1 },
    { id: 4, events: 0, changes: 1 },
    { id: 7, events: 2, changes: 1 },
    { id: 8, events: 2, changes: 1 },
  ])
})
