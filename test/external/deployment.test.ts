// Needs PostgreSQL's programs, PgBouncer, openssl, and the right to mount a tmpfs.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { openIndex } from '../../src/service/database'
import { expectCancelsToHitNobodyElse } from '../support/cancelling'
import { clientOf, eventually } from '../support/client'
import { Cluster, freePort, serverUser } from '../support/cluster'
import { runCommand, startCommand } from '../support/command'
import { queryAt } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { setOddly } from '../support/odd-database'
import { startRelay } from '../support/relay'

const CHANGES = 'select id, game, player, key, value from analytics.changes order by id'
const FEED = 'subscription { feed(fromHeight: 0) { kind cursor changes { id } } }'
const POLL = 'query ($after: Cursor) { feed(after: $after) { cursor messages { kind changes { id } } } }'
const OTHER_SESSIONS = 'datname = current_database() and pid <> pg_backend_pid()'

let primary: Cluster
let expected: { id: string }[]
let databaseCount = 0
const cleanUps: (() => unknown)[] = []

async function newDatabase(cluster = primary): Promise<string> {
  const name = `saves_${++databaseCount}`
  await queryAt(cluster.url, `create database ${name}`)
  return Object.assign(new URL(cluster.url), { pathname: name }).href
}
const onPort = (url: string, port: number) => Object.assign(new URL(url), { port }).href
const changesIn = async (...flags: string[]) =>
  JSON.parse((await runCommand(['sql', CHANGES, '--format', 'json', ...flags])).stdout)

async function newNode(): Promise<TestNode> {
  const node = await startTestNode(fixture('random'), { from: 20 })
  cleanUps.push(node.close)
  return node
}

function launch(...args: string[]) {
  const command = startCommand(args)
  cleanUps.push(() => command.stop('SIGKILL'))
  return command
}

async function serving(name: 'start' | 'serve', node: TestNode, ...flags: string[]) {
  const command = launch(name, '--rpc', node.url, '--port', '0', ...flags)
  return { ...command, ...clientOf((await command.says(/(http:\S+)\/graphql/))[1]) }
}

/** Plays the rest of the chain, forks included, no faster than the service follows. */
async function playOut(node: TestNode, service: { reach: ReturnType<typeof clientOf>['reach'] }): Promise<void> {
  for (let isDone = false; !isDone; await service.reach(node.heads)) isDone = node.next(29).done
}

/** The changes that a client holds after these messages. One told twice is there twice. */
function heldAfter(messages: { kind: string; changes: { id: string }[] }[]): string[] {
  const held: string[] = []
  for (const { kind, changes } of messages) {
    for (const { id } of changes) {
      if (kind === 'CHANGES') held.push(id)
      else expect(held.pop()).toBe(id)
    }
  }
  return held
}
const toldAll = (messages: Parameters<typeof heldAfter>[0]) =>
  eventually(() => expect(heldAfter(messages)).toEqual(expected.map(({ id }) => id)))

beforeAll(async () => {
  primary = await Cluster.start()
  const url = await newDatabase()
  expect(await runCommand(['index', '--replay', fixture('random'), '--db', url])).toMatchObject({ status: 0 })
  expected = await changesIn('--db', url)
  expect(expected.length).toBeGreaterThan(50)
})
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp()
})
afterAll(() => primary.remove())

test('a replica that lags serves the same feed, and takes the cursors of the primary', async () => {
  const [url, node] = [await newDatabase(), await newNode()]
  const replica = await Cluster.start({ primary })
  cleanUps.push(() => replica.remove())
  const replicaUrl = onPort(url, replica.port)
  const early = launch('serve', '--rpc', node.url, '--port', '0', '--db', replicaUrl)
  await early.says(/has not migrated its primary yet/)
  await setOddly(primary.url, new URL(url).pathname.slice(1), '1min')

  const writer = await serving('start', node, '--db', url)
  const reader = clientOf((await early.says(/(http:\S+)\/graphql/))[1])
  await reader.reach(node.heads)
  const subscriber = reader.subscribe(FEED)
  cleanUps.push(subscriber.close)

  await queryAt(replica.url, 'select pg_wal_replay_pause()')
  await writer.reach(node.next(30))
  const { cursor } = (await writer.query(POLL)).feed
  // The server gives its replica 2 s, by the clock of its own process.
  await expect(reader.query(POLL, { after: cursor })).rejects.toMatchObject({ code: 'CURSOR_AHEAD' })
  await queryAt(replica.url, 'select pg_wal_replay_resume()')
  await playOut(node, reader)
  expect(await reader.query(POLL, { after: cursor })).toEqual(await writer.query(POLL, { after: cursor }))
  await toldAll(subscriber.values)
  expect(await changesIn('--db', replicaUrl)).toEqual(expected)

  const refused = await runCommand(['index', '--rpc', node.url, '--db', replicaUrl])
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('read-only replica') })
})

test('the indexer and its subscribers outlast a failover to a replica that lacks the last blocks', async () => {
  const [url, node] = [await newDatabase(), await newNode()]
  const [replica, relay] = [await Cluster.start({ primary }), await startRelay(url)]
  cleanUps.push(() => replica.remove(), relay.close)
  const service = await serving('start', node, '--db', relay.url)
  await service.reach(node.heads)
  const subscriber = service.subscribe(FEED)
  cleanUps.push(subscriber.close)
  await eventually(async () => expect(await changesIn('--db', onPort(url, replica.port))).not.toEqual([]))
  await queryAt(replica.url, "alter system set primary_conninfo = ''")
  await replica.stop().then(() => replica.resume())
  // A subscriber on a fork that the replica never saw cannot be led back, and gets CURSOR_EXPIRED.
  node.next(60)
  while (!node.recording.block(node.heads.best.hash).isCanonical) node.next()
  await service.reach(node.heads)
  const stored = (await changesIn('--db', url)).map(({ id }: { id: string }) => id)
  await eventually(() => expect(heldAfter(subscriber.values)).toEqual(stored))

  relay.link.port = replica.port
  await queryAt(url, `select pg_terminate_backend(pid) from pg_stat_activity where ${OTHER_SESSIONS}`)
  await service.says(/does not answer|has ended/)
  await replica.run('pg_ctl', 'promote', '-w', '-D', replica.data)
  await playOut(node, service)
  await toldAll(subscriber.values)
  expect([subscriber.errors, await changesIn('--db', relay.url)]).toEqual([[], expected])
})

async function takeOverTwice(url: string): Promise<void> {
  const node = await newNode()
  const killed = await serving('start', node, '--db', url)
  await killed.reach(node.heads)
  const frozen = await serving('start', node, '--db', url)
  await frozen.says(/Standing by/)
  node.next(10)
  await killed.stop('SIGKILL')
  await frozen.says(/Taking over/)
  await frozen.reach(node.next(10))

  const last = await serving('start', node, '--db', url)
  await last.says(/Standing by/)
  const subscriber = last.subscribe(FEED)
  cleanUps.push(subscriber.close)
  // PostgreSQL's own clock counts the 7 s after which it is taken for frozen.
  frozen.child.kill('SIGSTOP')
  await last.reach(node.next(10))
  frozen.child.kill('SIGCONT')
  node.next(10)
  await frozen.says(/Taking over[^]*Standing by/)
  await playOut(node, frozen)
  await toldAll(subscriber.values)
  expect(await changesIn('--db', url)).toEqual(expected)
}

test('a standby takes over from an indexer that is killed, and from one that freezes', async () =>
  takeOverTwice(await newDatabase()))

test.each(['transaction', 'session'])('all of that works behind PgBouncer in %s mode', async (mode) => {
  const [url, port] = [await newDatabase(), await freePort()]
  await setOddly(primary.url, new URL(url).pathname.slice(1), '700ms')
  const [settings, users] = ['pgbouncer.ini', 'users.txt'].map((name) => join(primary.folder, name))
  writeFileSync(users, '"postgres" ""\n')
  const lines = ['[databases]', `* = host=127.0.0.1 port=${primary.port}`, '[pgbouncer]', `pool_mode = ${mode}`]
  lines.push(
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = trust',
    `auth_file = ${users}`,
  )
  writeFileSync(settings, [...lines, `default_pool_size = ${mode === 'session' ? 40 : 6}`, ''].join('\n'))
  const pooler = spawn('pgbouncer', [settings], {
    ...serverUser(),
    stdio: 'ignore',
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  })
  await once(pooler, 'spawn')
  cleanUps.push(() => pooler.kill('SIGKILL'))
  await takeOverTwice(onPort(url, port))
  const database = await openIndex({ url: onPort(url, port) })
  await expectCancelsToHitNobodyElse(database).finally(() => database.close())
  // Nothing of ours may stick to a session that others borrow.
  expect(await queryAt(onPort(url, port), 'show statement_timeout')).toEqual([{ statement_timeout: '700ms' }])
})

test('the indexer and its subscribers outlast a database that is down at start, restarts and crashes', async () => {
  const [url, node] = [await newDatabase(), await newNode()]
  await primary.stop()
  const indexer = launch('index', '--rpc', node.url, '--db', url)
  await indexer.says(/Waiting for the database/)
  await primary.resume()
  const server = await serving('serve', node, '--db', url)
  await server.reach(node.heads)
  const subscriber = server.subscribe(FEED)
  cleanUps.push(subscriber.close)
  await eventually(() => expect(subscriber.values).not.toEqual([]))
  for (const mode of ['fast', 'immediate'] as const) {
    node.next(20)
    await primary.stop(mode)
    await expect(server.query('{ world(game: 1) { key { hex } } }')).rejects.toMatchObject({
      code: 'DATABASE_UNAVAILABLE',
    })
    node.next(20)
    await primary.resume()
    await server.reach(node.heads)
  }
  node.next(20)
  await queryAt(url, `select pg_terminate_backend(pid) from pg_stat_activity where ${OTHER_SESSIONS}`)
  await playOut(node, server)
  await toldAll(subscriber.values)
  expect(subscriber.errors).toEqual([])
})

test.each(['postgres', 'embedded'])('a full disk under %s is named, and does no damage', async (kind) => {
  const disk = mkdtempSync(join(tmpdir(), 'metasave-disk-'))
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=150m', 'tmpfs', disk])
  cleanUps.push(() => (execFileSync('umount', ['--lazy', disk]), rmSync(disk, { recursive: true })))
  chmodSync(disk, 0o755)
  const cluster = kind === 'postgres' ? await Cluster.start({ parent: disk }) : undefined
  cleanUps.push(() => cluster?.remove())
  const flags = cluster ? ['--db', cluster.url] : ['--data', join(disk, 'data')]
  const node = await newNode()
  const service = await serving('start', node, ...flags)
  await service.reach(node.heads)

  expect(() => writeFileSync(join(disk, 'filler'), Buffer.alloc(150 << 20))).toThrow('ENOSPC')
  node.next(80)
  await service.says(/disk is full/)
  rmSync(join(disk, 'filler'))
  await playOut(node, service)
  expect(await changesIn(...flags)).toEqual(expected)
  expect(await service.stop()).toMatchObject({ status: 0 })
})

test('a wrong password is a quick error without it, and an owner who may not create roles is told so', async () => {
  const cluster = await Cluster.start()
  cleanUps.push(() => cluster.remove())
  await queryAt(cluster.url, "create role studio login password 'right'")
  await queryAt(cluster.url, 'create database saves owner studio')
  const rules = join(cluster.data, 'pg_hba.conf')
  const trusting = readFileSync(rules)
  writeFileSync(rules, 'host all studio 127.0.0.1/32 scram-sha-256\n')
  appendFileSync(rules, trusting)
  await cluster.stop().then(() => cluster.resume())
  const as = (login: string) => `postgres://${login}@127.0.0.1:${cluster.port}/saves`
  const index = (login: string) => runCommand(['index', '--replay', fixture('release-2022'), '--db', as(login)])

  for (const login of ['studio:hunter2', 'studio']) {
    const { status, stderr } = await index(login)
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^error: The database studio@.* refused the login: [^\n]*\n$/),
    ])
    expect(stderr).not.toContain('hunter2')
  }
  expect(await index('studio:right')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('select store.admit_analysts()'),
  })
  expect((await changesIn('--db', as('studio:right'))).length).toBeGreaterThan(0)
  await queryAt(as('postgres'), 'select store.admit_analysts(); create role ana login in role metasave_analyst')
  expect(await changesIn('--db', as('ana'))).toEqual(await changesIn('--db', as('studio:right')))
})

test('TLS to the database works, and each refusal says what to set', async () => {
  const cluster = await Cluster.start()
  cleanUps.push(() => cluster.remove())
  const [url, certificate] = [await newDatabase(cluster), join(cluster.data, 'server.crt')]
  const index = (db: string, env = {}) =>
    runCommand(['index', '--replay', fixture('release-2022'), '--to', '3', '--db', db], { env })
  const refusal = async (db: string, env = {}) => (await index(db, env)).stderr
  expect(await refusal(url, { DB_SSL: 'true' })).toMatch(/Turn on ssl.*DATABASE_REFUSED/)

  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout server.key -out server.crt'
  execFileSync('openssl', request.split(' '), { cwd: cluster.data, stdio: 'ignore', ...serverUser() })
  appendFileSync(join(cluster.data, 'postgresql.conf'), 'ssl = on\n')
  writeFileSync(join(cluster.data, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n')
  await cluster.stop()
  await cluster.resume()
  const byName = url.replace('127.0.0.1', 'localhost')
  expect(await refusal(url)).toMatch(/set DB_SSL=true/)
  expect(await refusal(byName, { DB_SSL: 'true' })).toMatch(/DB_SSL_CA_FILE/)
  expect((await index(`${byName}?sslmode=require`, { DB_SSL_CA_FILE: certificate })).status).toBe(0)
})
