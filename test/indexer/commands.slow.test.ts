import { readdirSync, rmSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { hexOf, playerKey } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { DATABASE_KINDS, queryAt, type TestDatabase } from '../support/database'
import { fixture } from '../support/node'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { contentsOf, expectTruthAt, MESSAGE, Mirror, truthAt } from '../support/truth'

/** Block 3 changes a record that no call touches, which only a proof can show. */
const withUnseenChange = () =>
  scratchRecording((chain) => {
    chain.finalBlocks(4, (height: number) =>
      height === 3 ? [{ game: 8, player: playerKey(1), key: 'xp', value: 5, isHidden: true }] : [],
    )
    chain.block([{ game: 8, player: playerKey(1), key: 'xp', value: 6 }])
  })

/** Whether a process has begun to set this database up. */
async function isBeingMade({ settings }: TestDatabase): Promise<boolean> {
  if ('directory' in settings) return readdirSync(settings.directory).some((name) => name.startsWith('pgdata'))
  const others = 'select from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()'
  return (await queryAt(settings.url, `${others} and backend_type = 'client backend'`)).length > 0
}

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('verify names a difference, and --repair has the running indexer correct it', async () => {
    const database = await scratchDatabase(kind)
    const { node, service } = await scratchIndex(
      withUnseenChange(),
      { from: 4 },
      { database, settings: { prove: 'off' } },
    )
    const mirror = new Mirror()
    const subscription = service.subscribe(`subscription { feed(snapshot: true) { ${MESSAGE} } }`, {}, mirror.apply)
    const verify = (...flags: string[]) => runCommand(['verify', '--rpc', node.url, ...database.flags, ...flags])
    expect(await verify()).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('key 0x7870: the index has nothing, the chain 0x05000000'),
    })
    expect(await verify('--repair')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("all 6 entries and permissions equal the chain's storage"),
    })
    await eventually(() => mirror.expectToHold(truthAt(node.recording, 4).entries))
    await service.reach(node.next())
    await eventually(() => mirror.expectToHold(truthAt(node.recording, 5).entries))
    await subscription.close()
  })

  test('index survives kill -9 at any moment', async () => {
    const [database, node] = [
      await scratchDatabase(kind, { isEmpty: true }),
      await scratchNode(fixture('studio'), { from: 100 }),
    ]
    const index = (rpc: string) => startCommand(['index', '--rpc', rpc, ...database.flags])

    if ('directory' in database.settings) rmSync(database.settings.directory, { recursive: true })
    node.faults.mute = true
    const starting = index(node.url)
    await eventually(async () => expect(await isBeingMade(database)).toBe(true))
    expect(await starting.stop('SIGKILL')).toMatchObject({ status: null })
    node.faults.mute = false

    // The block after the upgrade is proved on its own, late in the first backfill.
    const tamper = (method: string, result: unknown, [, hash]: string[]) => {
      if (method === 'state_getReadProof' && hash === node.recording.block(153).hash) backfilling.child.kill('SIGKILL')
      return result
    }
    const backfilling = index((await scratchNode(fixture('studio'), { tamper })).url)
    expect(await backfilling.ended).toMatchObject({ status: null, stderr: expect.stringMatching(/Indexing blocks 0 /) })
    expect(backfilling.printed.stderr).not.toContain('Indexed')

    for (const steps of [15, 25]) {
      const { child, printed, ended } = index(node.url)
      await eventually(() => expect(printed.stderr).toContain('Up to date'))
      const before = node.stats.messages
      node.next(steps)
      await eventually(() => expect(node.stats.messages).toBeGreaterThan(before + steps / 5))
      child.kill('SIGKILL')
      await ended
    }
    node.next(1000)
    const service = await scratchService({ rpc: node.url, database })
    await service.reach(node.heads)
    expect(await contentsOf(service.database)).toEqual(
      await contentsOf((await scratchIndex(fixture('studio'))).service.database),
    )
  })
})

test('index --to exits once that block is stored, and verify --repair works with no indexer running', async () => {
  const [database, file] = [await scratchDatabase(), withUnseenChange()]
  expect(await runCommand(['index', '--replay', file, '--to', '3', '--prove', 'off', ...database.flags])).toMatchObject(
    {
      status: 0,
      stdout: '',
    },
  )
  expect((await runCommand(['verify', '--repair', '--replay', file, ...database.flags])).status).toBe(0)
  const service = await scratchService({ database, index: false })
  expect((await service.query('{ status { best { height finalized } } }')).status.best).toEqual({
    height: 3,
    finalized: true,
  })
  await expectTruthAt(service, (await scratchNode(file)).recording, [3])
})

test('start waits aloud for a node that is down, and SIGTERM ends it cleanly', async () => {
  const [database, node] = [await scratchDatabase(), await scratchNode(fixture('release-2022'))]
  await node.stop()
  const { child, printed, ended } = startCommand(['start', '--rpc', node.url, '--port', '0', ...database.flags])
  await eventually(() => expect(printed.stderr).toMatch(/warning: .*127\.0\.0\.1/))
  const url = await eventually(() => /(http:\S+)\/graphql/.exec(printed.stderr)![1])
  expect([(await fetch(`${url}/healthz`)).status, (await fetch(`${url}/readyz`)).status]).toEqual([200, 503])
  await node.resume()
  await eventually(async () => expect((await fetch(`${url}/readyz`)).status).toBe(200))
  // It drains for 5 s, by the clock of its own process.
  child.kill('SIGTERM')
  await eventually(
    async () => expect(await (await fetch(`${url}/readyz`)).text()).toBe('The server is stopping.\n'),
    30,
  )
  expect((await ended).status).toBe(0)
})

test('on a chain with no Metasave pallet, index says so once and takes the rest, and verify has nothing to compare', async () => {
  const { recording } = await scratchNode(fixture('release-2022'))
  const metadata = ['world_update_data_record', 'WorldDataMap', 'UserDataMap'].reduce(
    (hex, name) => hex.replaceAll(hexOf(name).slice(2), hexOf(name.replace(/data/i, 'Time')).slice(2)),
    recording.block(0).runtime.metadata,
  )
  const methods = { state_getMetadata: () => metadata }
  const [node, database] = [await scratchNode(fixture('release-2022'), { methods }), await scratchDatabase()]
  const { status, stderr } = await runCommand(['index', '--to', '20', '--rpc', node.url, ...database.flags])
  expect([status, stderr.match(/The chain has no.*/g)]).toEqual([
    0,
    ['The chain has no Metasave pallet at block 0. Everything else is indexed.'],
  ])
  expect(await runCommand(['verify', '--rpc', node.url, ...database.flags])).toMatchObject({
    status: 0,
    stdout: 'The chain has no Metasave pallet at block 20, so there is nothing to compare.\n',
  })
  const counts = `select (select count(*)::int from analytics.changes) as changes,
    (select count(distinct height)::int from analytics.extrinsics) as blocks`
  expect(await (await database.open()).query(counts)).toEqual([{ changes: 0, blocks: 20 }])
})

test('a height that the chain lacks gets a short error', async () => {
  const { status, stderr } = await runCommand([
    'index',
    '--replay',
    fixture('release-2022'),
    '--from',
    '500',
    ...(await scratchDatabase()).flags,
  ])
  expect([status, stderr]).toEqual([1, "error: --from 500 is past the chain's best block, 30. [BAD_HEIGHT]\n"])
})

test.each([undefined, 125])('reindex from %s gives the same index, and cursors stay valid', async (from) => {
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(fixture('studio'), { from: 120 }, { database })
  const mirrors: Mirror[] = []
  for (let step = 0; step < 30; step++) {
    await service.reach(node.next())
    if (step % 3 === 0) await mirrors[mirrors.push(new Mirror()) - 1].poll(service)
  }
  const before = await contentsOf(service.database)
  await service.close()
  await (
    await scratchService({ rpc: node.url, database, serve: false, isReindexing: true, settings: { from } })
  ).finished

  const server = await scratchService({ database, index: false })
  expect(await contentsOf(server.database)).toEqual(before)
  for (const mirror of mirrors) {
    await mirror.poll(server)
    mirror.expectToHold(truthAt(node.recording, node.heads.best.hash).entries)
  }
})

test('reindex changes nothing where the node has pruned what it would need', async () => {
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(fixture('release-2022'), {}, { database })
  const before = await contentsOf(service.database)
  await service.close()
  const pruned = await scratchNode(fixture('release-2022'), { prune: 3 })
  const { finished } = await scratchService({ rpc: pruned.url, database, serve: false, isReindexing: true })
  await expect(finished).rejects.toMatchObject({ code: 'STATE_UNAVAILABLE' })
  expect([await contentsOf(await database.open()), node.heads.best.height]).toEqual([before, 30])
})
