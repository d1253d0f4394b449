import { createHash } from 'node:crypto'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { loadSettings } from '../../src/cli/config'
import { exportView } from '../../src/export/export-view'
import { HeadWatch } from '../../src/heads/head-watch'
import { Sweep } from '../../src/indexer/sweep'
import { log } from '../../src/log'
import * as intake from '../../src/reactions/intake'
import { ruleSettings } from '../../src/reactions/rule'
import type { Settings } from '../../src/service/settings'
import type { Sql } from '../../src/store/sql'
import { Feed } from '../../src/subjects/metasave/feed/feed'
import { playerKey } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { runCommand } from '../support/command'
import { DATABASE_KINDS } from '../support/database'
import { fixture } from '../support/node'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import type { TestService, TestServiceOptions } from '../support/service'
import { scratchSquid, squidsReach, squidStates } from '../support/squid'
import { CHANGE, MESSAGE } from '../support/truth'
import { kills, NOTE_SCHEMA } from '../squids/samples'

vi.spyOn(log, 'info').mockImplementation(() => {})
const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
const PRUNED = { code: 'BLOCK_NOT_INDEXED', message: expect.stringMatching(/below block \d+ has been pruned/) }
const EXPIRED = { ...PRUNED, code: 'CURSOR_EXPIRED' }
const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'
const keeping = (blocks: number): Partial<Settings> => ({ keepHistory: { blocks } })

/** Few large values, so that blobs are shared, dropped and needed again. Some keys are written only early on. */
const randomChain = (seed: number, length: number) =>
  scratchRecording((chain) => {
    const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 40 * length })
    const below = (bound: number) => numbers.pop()! % bound
    const writes = (parent: any) => {
      const key = below(parent.height < length / 2 ? 6 : 3)
      return [0, 1, 2, 3].slice(below(5)).map((owner) => {
        const place = { game: 5, player: owner ? playerKey(owner) : undefined, key: `k${key}` }
        const isThere = parent.records.get(chain.keyOf(place))?.has(`0x${Buffer.from(place.key).toString('hex')}`)
        const large = Buffer.alloc(300, below(40))
        return { ...place, value: [below(9), below(9), 'text', large, large, isThere ? null : 1][below(6)] }
      })
    }
    for (let parent = chain.tip; parent.height < length; parent = chain.tip) {
      const finalized = Math.max(0, parent.height - 2)
      if (below(8) === 0) chain.block(writes(parent), { parent, finalized })
      chain.block(writes(parent), { parent, finalized })
    }
  })

const sweptTo = (service: TestService, height: number) =>
  eventually(async () =>
    expect(await service.database.query('select first_height, swept_height from store.chain')).toEqual([
      { first_height: height, swept_height: height },
    ]),
  )

const ENTRY = 'game player route key { hex } value { hex } author updatedAt { height hash time }'

/** All that the API and the views say of the blocks from `first` on. */
async function answersOf(
  { query, subscribe, database }: TestService,
  first: number,
  game: number,
  key: string,
  isPruned = false,
) {
  const { status } = await query('{ status { provedFrom gaps { fromHeight } best { height } finalized { height } } }')
  const best = status.best.height
  // The pruned index is asked with no bound, and has to leave out by itself what the other is told to.
  const from = isPruned ? '' : `fromHeight: ${first},`
  const answers: Record<string, unknown> = { status }
  for (const height of [first, first + 1, best]) {
    const [at, board] = [`at: { height: ${height} }`, `game: ${game}, key: "${key}"`]
    answers[height] = await query(`{
      entries(${at}, first: 1000) { cursor entries { ${ENTRY} } }
      player(address: "${playerKey(1)}", ${at}) { ${ENTRY} }
      players(game: ${game}, ${at}) { player entryCount updatedHeight }
      permissions(${at}) { game account access }
      leaderboard(${board}, ${at}) { rank player score }
      ranking(${board}, ${at}) { total cursor }
      difference(fromHeight: ${first}, toHeight: ${height}) { cursor entries { key { hex } from { hex } to { hex } } }
    }`)
  }
  const listed = `(${isPruned ? '' : `where: { height_gte: ${first} },`} orderBy: id_ASC`
  const generated = ['entryChanges', 'extrinsics', 'calls', 'events', 'transfers'].map(
    (name) => `${name}${listed}, limit: 5) { id } ${name}Connection${listed}) { totalCount }`,
  )
  answers.history = await query(`{
    history(${from} first: 1000) { cursor changes { ${CHANGE} } }
    blocks(${from} order: ASC) { block { height hash } changeCount }
    changeCounts(${from} spans: 7) { fromHeight changes players }
    ${generated.join(' ')}
    playerEntries(orderBy: id_ASC, limit: 1000) { id author height time }
    games(orderBy: id_ASC, limit: 50) { registeredAt entryCount changeCount keys(orderBy: id_ASC, limit: 50) { firstHeight entryCount } }
    snapshot: feed(snapshot: true) { messages { ${MESSAGE} } }
  }`)
  const replay = subscribe(`subscription { feed(fromHeight: ${first}) { ${MESSAGE} } }`)
  await eventually(() => expect(replay.values.at(-1)?.more ?? replay.errors).toBe(false))
  await replay.close()
  answers.replay = replay.values
  const since = `height >= ${first}`
  const cuts: Record<string, string> = {
    ...Object.fromEntries(
      'blocks changes enacted_changes extrinsics calls events transfers account_activity unreadable'
        .split(' ')
        .map((view) => [view, since]),
    ),
    entry_versions: `${since} or until_height is null or until_height > ${first}`,
    player_days: `day > (select time::date from analytics.blocks where height = ${first})`,
  }
  const views = await database.query(
    "select viewname from pg_views where schemaname = 'analytics' and viewname <> 'chain'",
  )
  for (const view of [...views.map(({ viewname }) => viewname), `entries_at(${first})`]) {
    const text = `select t::text as row from analytics.${view} t where ${(!isPruned && cuts[view]) || 'true'}`
    answers[view] = (await database.query(text)).map(({ row }) => row).sort()
  }
  return answers
}

/** How many rows are left that nothing needs, and how many references lead nowhere. */
async function expectNoWaste(sql: Sql, first: number) {
  const isReferred = `exists (select from store.change_rows where b.digest in (value_digest, previous_digest))
    or exists (select from store.extrinsic_rows where strpos(args, encode(b.digest, 'hex')) > 0)`
  const faults = {
    changes: `store.change_rows c where exists (select from store.change_rows
      where entry = c.entry and height < ${first} and (height, position) > (c.height, c.position))`,
    removed: `store.changes where height < ${first} and not has_value and octet_length(previous) >= 256`,
    scores: `store.scores where until < ${first}`,
    totals: `(select from store.game_totals where height < ${first} group by game having count(*) > 2) many`,
    counts: `(select from store.change_counts where height < ${first} group by game having count(*) > 1) many`,
    activity: `(select height from store.extrinsic_rows union all select height from store.call_rows union all
      select height from store.event_rows union all select height from store.involvement_rows union all
      select height from store.steps) a where height < ${first}`,
    blocks: `store.blocks where height < ${first} and height not in (select height from store.change_rows
      union select height from store.permission_changes union select height from store.skips)`,
    blobs: `store.blobs b where last_height < ${first} and not (${isReferred})`,
    lostBlobs: `store.change_rows, unnest(array[value_digest, previous_digest]) wanted
      where wanted is not null and wanted not in (select digest from store.blobs)`,
  }
  for (const [name, rows] of Object.entries(faults))
    expect([name, (await sql.query(`select from ${rows}`)).length]).toEqual([name, 0])
}

test('the setting is all, a number of blocks or a time', () => {
  const kept = (keepHistory?: string) => loadSettings({ keepHistory }).keepHistory
  expect([undefined, 'ALL', '100_000', '90m', '30d'].map(kept)).toEqual([
    'all',
    'all',
    { blocks: 100_000 },
    { ms: 5_400_000 },
    { ms: 2_592_000_000 },
  ])
  for (const typed of ['0', '-5', '1.5', '0d', '30 days', '3y', '9999999999'])
    expect(() => kept(typed)).toThrow(/^--keep-history: expected all, a number of blocks/)
})

test.each(DATABASE_KINDS)('on %s, a random chain answers the same with and without pruning', async (kind) => {
  const node = await scratchNode(randomChain(kind.length, 70), { from: 44 })
  const whole = await scratchService({ rpc: node.url })
  const pruned = await scratchService({ rpc: node.url, kind, settings: keeping(6) })
  for (const goal of [44, 70]) {
    while (node.heads.best.height < goal) {
      node.next()
      await pruned.reach(node.heads)
    }
    const first = node.heads.finalized.height - 5
    await Promise.all([whole.reach(node.heads), pruned.reach(node.heads), sweptTo(pruned, first)])
    expect(await answersOf(pruned, first, 5, 'k1', true)).toEqual(await answersOf(whole, first, 5, 'k1'))
    await expectNoWaste(pruned.database, first)
  }
  const blobsOf = async ({ database }: TestService) => (await database.query('select from store.blobs')).length
  expect(await blobsOf(pruned)).toBeLessThan(await blobsOf(whole))
})

test('studio keeps its permissions, staking and governance, also those that catch up after pruning', async () => {
  const [node, database] = [await scratchNode(fixture('studio')), await scratchDatabase()]
  const whole = await scratchService({ rpc: node.url })
  const first = node.heads.finalized.height - 19
  const early = await scratchService({ rpc: node.url, database, settings: { ...keeping(20), subjects: ['metasave'] } })
  await sweptTo(early, first)
  await early.close()
  const subjects = ['activity', 'staking', 'governance']
  const pruned = await scratchService({ rpc: node.url, database, settings: { subjects } })
  await eventually(async () =>
    expect(await pruned.database.query("select from store.subjects where state <> 'INDEXED'")).toEqual([]),
  )
  await Promise.all([whole.reach(node.heads), pruned.reach(node.heads)])
  expect(await answersOf(pruned, first, 1, 'Kills', true)).toEqual(await answersOf(whole, first, 1, 'Kills'))
  await expectNoWaste(pruned.database, first)
})

test('a sweep that is cut short shows nothing, and the next start ends it; what is below is an error', async () => {
  const database = await scratchDatabase()
  const { node, service: whole } = await scratchIndex(randomChain(1, 40), {}, { database })
  const first = node.heads.finalized.height - 10
  const expected = await answersOf(whole, first, 5, 'k1')
  const signer = (await whole.database.query('select signer from analytics.extrinsics where signer is not null'))[0]
    .signer
  const old = await whole.query(`{
    history(first: 1) { cursor } entries(at: { height: 9 }, first: 1) { cursor }
    activity(address: "${signer}", order: ASC, first: 1) { cursor items { receipt { id hash } } } block(at: { height: 0 }) { hash }
  }`)
  const [{ kept }] = await whole.database.query(
    `select max(height) as kept from analytics.entries where height < ${first}`,
  )
  await whole.close()
  const watched = await database.open()
  const heads = new HeadWatch(watched)
  onTestFinished(() => heads.close())
  const feed = new Feed(watched, heads)
  const request = { filter: {}, finality: 'BEST', fromHeight: 5, reader: { client: 'test', kind: 'feed' } } as const
  const overtaken = await feed.subscribe(request)

  // One piece is committed, and the process dies in the next.
  const { takePiece } = Sweep.prototype
  const pieces = vi.spyOn(Sweep.prototype, 'takePiece').mockRejectedValue(new Error('killed'))
  onTestFinished(() => pieces.mockRestore())
  pieces.mockImplementationOnce(async function (this: Sweep, sql) {
    await sql.query('select pg_sleep(0.05)')
    return takePiece.call(this, sql)
  })
  const dying = await scratchService({
    rpc: node.url,
    database,
    serve: false,
    settings: { keepHistory: { ms: 60_000 } },
  })
  await expect(dying.finished).rejects.toThrow('killed')
  pieces.mockRestore()

  const reader = await scratchService({ rpc: node.url, database, index: false })
  expect(await reader.database.query('select swept_height from store.chain')).toEqual([{ swept_height: 0 }])
  expect(await answersOf(reader, first, 5, 'k1', true)).toEqual(expected)
  const { receipt } = old.activity.items[0]
  const expectErrors = async () => {
    for (const field of [
      `block(at: { height: ${kept} }) { hash }`,
      `block(at: { hash: "${old.block.hash}" }) { hash }`,
      'block(at: { time: "2024-01-01T00:01:00Z" }) { hash }',
      `player(address: "${playerKey(1)}", at: { height: ${kept} }) { game }`,
      `leaderboard(game: 5, key: "k4", at: { height: ${kept} }) { rank }`,
      `history(fromHeight: ${first - 1}) { cursor }`,
      `difference(fromHeight: ${kept}, toHeight: ${first}) { cursor }`,
      'changeCounts(fromHeight: 0) { changes }',
      `blocks(toHeight: ${kept}) { changeCount }`,
      `receipt(id: "${receipt.id}") { id }`,
    ])
      await expect(reader.query(`{ ${field} }`), field).rejects.toMatchObject(PRUNED)
    for (const field of [
      `history(after: "${old.history.cursor}")`,
      `entries(after: "${old.entries.cursor}")`,
      `feed(after: "${overtaken.cursor}")`,
      `activity(address: "${signer}", order: ASC, after: "${old.activity.cursor}")`,
    ])
      await expect(reader.query(`{ ${field} { cursor } }`), field).rejects.toMatchObject(EXPIRED)
    await expect(overtaken.take()).rejects.toMatchObject(EXPIRED)
    await expect(feed.subscribe(request)).rejects.toMatchObject(PRUNED)
    expect(await reader.query(`{ receipt(id: "${receipt.hash}") { id } }`)).toEqual({ receipt: null })
    const { activity } = await reader.query(
      `{ activity(address: "${signer}", order: ASC) { items { block { height } } } }`,
    )
    expect(activity.items[0].block.height).toBeGreaterThanOrEqual(first)
    await expect(reader.database.query(`select from analytics.entries_at(${kept})`)).rejects.toThrow(
      'BLOCK_NOT_INDEXED',
    )
  }
  await expectErrors()

  await scratchService({ rpc: node.url, database, serve: false })
  await sweptTo(reader, first)
  await expectNoWaste(reader.database, first)
  await expectErrors()
  expect(await (await fetch(`${reader.url}/metrics`)).text()).toContain(`metasave_first_height ${first}\n`)
  const exported = (selection: object) =>
    exportView(reader.database, { view: 'changes', ...selection }, 'csv', { write() {}, async drained() {} })
  for (const selection of [{ from: kept }, { since: new Date(0) }, { view: 'entries', at: kept }])
    await expect(exported(selection)).rejects.toMatchObject(PRUNED)
  await exported({})
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/^The export is not whole/))
})

test('history begins before a gap or after it, and the gap keeps its neighbours', async () => {
  const node = await scratchNode(kills(100), { from: 5, prune: 20 })
  const service = await scratchService({ rpc: node.url, settings: { gaps: 'allow', ...keeping(30) } })
  await service.reach(node.heads)
  await node.stop()
  node.next(55)
  await node.resume()
  await sweptTo(service, 5)
  const gaps = () => service.query('{ status { gaps { fromHeight before { hash } after { hash } } } }')
  const before = await gaps()
  expect(before.status.gaps).toHaveLength(1)
  for (let step = 0; step < 3; step++) {
    node.next(10)
    await service.reach(node.heads)
  }
  await sweptTo(service, node.heads.finalized.height - 29)
  expect(await gaps()).toEqual(before)
})

describe('those that need old blocks', () => {
  async function stage(length = 40) {
    const [node, database] = [await scratchNode(randomChain(2, length)), await scratchDatabase()]
    const to = node.heads.finalized.height
    const run = async (settings: Partial<Settings>, options?: TestServiceOptions) => {
      const service = await scratchService({ rpc: node.url, database, serve: false, to, settings, ...options })
      await service.finished.finally(() => service.close())
    }
    const sql = await database.open()
    const firstHeight = async () => (await sql.query('select first_height from store.chain'))[0].first_height
    return { node, database, to, run, sql, firstHeight }
  }

  test('a backfill prunes as it goes; reindex goes back to a kept block or to the very start', async () => {
    const { node, database, to, run, sql, firstHeight } = await stage()
    const pieces = vi.spyOn(Sweep.prototype, 'takePiece')
    const piecesAtLevel: number[] = []
    vi.mocked(log.info).mockImplementation(((text: string) => {
      if (text.startsWith('Up to date')) piecesAtLevel.push(pieces.mock.calls.length)
    }) as any)
    await run(keeping(5), { to: to - 3 })
    expect(piecesAtLevel[0]).toBeGreaterThan(0)
    await run(keeping(5))
    const state = async () => sql.query('select e::text from analytics.entries e order by 1')
    const before = await state()

    const verified = await runCommand(['verify', '--history', '--rpc', node.url, ...database.flags])
    expect(verified).toMatchObject({
      stderr: expect.not.stringContaining('['),
      status: 0,
      stdout: expect.stringContaining(`from ${to - 4} to ${to}`),
    })
    await expect(run({ from: 10 }, { isReindexing: true })).rejects.toMatchObject({
      ...PRUNED,
      message: expect.stringContaining(`Give a --from of ${to - 2} or more`),
    })
    await run({ from: to - 2 }, { isReindexing: true })
    expect([await firstHeight(), await state()]).toEqual([to - 4, before])
    await run({}, { isReindexing: true })
    expect([await firstHeight(), await state()]).toEqual([0, before])
    expect(await sql.query('select pruned_from from analytics.chain')).toEqual([{ pruned_from: null }])
  })

  test('a rule holds pruning until it has caught up, and one that comes too late is refused', async () => {
    vi.stubEnv('HOOK_SECRET', `whsec_${createHash('sha256').digest('base64')}`)
    const { node, database, to, run, sql, firstHeight } = await stage()
    // It matches nothing, so nothing is sent.
    const webhook = { url: node.url.replace('ws', 'http'), secretEnv: 'HOOK_SECRET' }
    const rule = (name: string) => ruleSettings.parse({ name, fromHeight: 7, filter: { players: [ALICE] }, webhook })
    await run({ reactions: [rule('old')] })
    await sql.query('update store.reaction_rules set height = 11')
    const steps = vi.spyOn(intake, 'fillOutbox').mockResolvedValue({ fired: [], areLevel: false })
    const settings = { ...keeping(5), reactions: [rule('old')] }
    const service = await scratchService({ rpc: node.url, database, settings })
    await eventually(() =>
      expect(warn).toHaveBeenCalledWith(expect.stringMatching(/waits for the rule old.* block 12/)),
    )
    expect(await firstHeight()).toBe(12)
    steps.mockRestore()
    await sweptTo(service, to - 4)
    await service.close()
    await expect(run({ reactions: [rule('new')] })).rejects.toMatchObject(PRUNED)
  })

  test('a squid that has failed holds pruning, and one that must start over keeps its tables and stops', async () => {
    const { node, database, to, sql, firstHeight } = await stage(14)
    const code = (version: number, lastGood: number) => `export default defineSquid({
      name: 'notes', version: ${version}, changes: {},
      async handle({ blocks, store }) {
        for (const { header } of blocks) {
          if (header.height > ${lastGood}) throw new Error('not yet')
          await store.insert(new model.Note({ id: String(header.height) }))
        }
      },
    })`
    const squid = scratchSquid({ schema: NOTE_SCHEMA, code: code(1, 3) })
    const start = () => scratchService({ rpc: node.url, database, settings: { ...keeping(5), ...squid.settings } })
    const failure = (service: TestService) =>
      eventually(async () => {
        const [state] = await squidStates(service)
        expect(state.state).toBe('FAILED')
        return state
      })
    vi.spyOn(log, 'error').mockImplementation(() => {})

    let service = await start()
    await sweptTo(service, (await failure(service)).height + 1)
    await service.close()
    expect(await firstHeight()).toBeLessThan(to - 4)
    squid.change({ code: code(1, 1000) })
    service = await start()
    await sweptTo(service, to - 4)
    await squidsReach(service, node.heads.best.height)
    await service.close()
    const notes = await sql.query('select id from notes.note')
    squid.change({ code: code(2, 1000) })
    expect((await failure(await start())).error).toEqual(PRUNED.message)
    expect(await sql.query('select id from notes.note')).toEqual(notes)
  })
})
