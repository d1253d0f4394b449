import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Webhook } from 'standardwebhooks'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { forgetRule, pruneDelivered, readRules } from '../../src/reactions/records'
import { ruleSettings, type Rule } from '../../src/reactions/rule'
import type { Database } from '../../src/store/sql'
import { clientOf, eventually } from '../support/client'
import { jsonLines, runCommand, startCommand } from '../support/command'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { scratchDatabase, scratchRecording } from '../support/scratch'
import { startTestService } from '../support/service'

// One story, told in order: an indexer follows `random` through its forks, and is killed on the way.
const START = 220
const [secret, oldSecret] = [0, 1].map(() => `whsec_${randomBytes(32).toString('base64')}`)
const cwd = mkdtempSync(join(tmpdir(), 'metasave-hooks-'))
const calls: { path: string; id: string; body: any; status?: number; authorization?: string }[] = []
const taken = (path: string) => calls.filter((call) => call.path === path && call.status === 204)
const logs: string[] = []
let isMoved = true
let onFlakyCall = () => {}
let node: TestNode
let database: TestDatabase
let indexer: ReturnType<typeof startCommand>
let url: string
let index: Database
let api: ReturnType<typeof clientOf>

const receiver = createServer(async (request, response) => {
  const text = Buffer.concat(await request.toArray().catch(() => [])).toString()
  if (!text) return
  const [body] = [secret, oldSecret].map((key) => new Webhook(key).verify(text, request.headers as any))
  const path = request.url!.split(/[/?]/)[1]
  const isUnlucky = createHash('sha1').update(String(calls.length)).digest()[0] % 2 === 0
  const statuses: Record<string, number | undefined> = {
    flaky: isUnlucky ? 503 : 204,
    moved: isMoved ? 307 : 204,
    gone: 410,
    mute: undefined,
  }
  const status = path in statuses ? statuses[path] : 204
  calls.push({
    path,
    id: request.headers['webhook-id'] as string,
    body,
    status,
    authorization: request.headers.authorization,
  })
  if (path === 'flaky') onFlakyCall()
  if (status) response.writeHead(status, { location: '/elsewhere' }).end()
})

const run = (...args: string[]) => runCommand([...args, ...database.flags], { cwd })

async function startIndexer() {
  indexer = startCommand(['start', '--rpc', node.url, '--port', '0', ...database.flags], { cwd })
  void indexer.ended.then(({ stderr }) => logs.push(stderr))
  await eventually(() => expect(indexer.printed.stderr).toContain('Reacting with'))
  url = /http:\/\/127\.0\.0\.1:\d+/.exec(indexer.printed.stderr)![0]
  api = clientOf(url)
}

async function history(filter: string, from = 0): Promise<any[]> {
  const blob = '{ size base64 text int32 }'
  const fields = `id game player route key ${blob} operation value ${blob} previous ${blob} data number previousData previousNumber source author extrinsic block { height hash time finalized }`
  const range = `fromHeight: ${from}, toHeight: ${node.heads.finalized.height}`
  return (await api.query(`{ history(filter: ${filter}, ${range}, first: 5000) { changes { ${fields} } } }`)).history
    .changes
}

const idsOf = (rule: string, changes: any[]) => changes.map(({ id }) => `${rule}_${id}`)
const settle = () =>
  eventually(async () => {
    const { reactions } = await api.query('{ reactions { name waiting } }')
    expect(reactions.filter(({ waiting }: any) => waiting > 0)).toMatchObject([{ name: 'mute' }])
  })

beforeAll(async () => {
  await once(receiver.listen(0, '127.0.0.1'), 'listening')
  const host = `studio:hunter2@127.0.0.1:${(receiver.address() as AddressInfo).port}`
  const rule = (name: string, lines: string, hook = '') => `
    [[reactions]]
    name = "${name}"
    webhook = { url = "http://${host}/${name}/hunter2?token=hunter2", secret_file = "hook.secret"${hook} }
    ${lines}`
  const genesis = 'from_height = 0\nfilter = { games = 1 }\nwhen = { sources = "genesis" }'
  const rules = [
    rule('flaky', 'filter = { scope = "world" }\nretry = { attempts = 1000, first_delay_ms = 1, max_delay_ms = 2 }'),
    rule('mute', `${genesis}\nretry = { attempts = 1000 }`, ', timeout_ms = 200'),
    rule('moved', `${genesis}\nretry = { attempts = 2, first_delay_ms = 1 }`),
    rule('gone', genesis),
  ]
  writeFileSync(join(cwd, 'metasave.toml'), rules.join('\n'))
  writeFileSync(join(cwd, 'hook.secret'), `${secret}\r\n${oldSecret}\r\n`)
  node = await startTestNode(fixture('random'), { from: START })
  database = await createTestDatabase('embedded')
})
afterAll(async () => {
  await indexer.stop()
  await node.close()
  receiver.close().closeAllConnections()
  await database.drop()
  rmSync(cwd, { recursive: true })
})

test('a receiver that fails half of the time gets every id, in order, and none of an orphan, across kill -9', async () => {
  const firstHeight = node.heads.finalized.height + 1
  await startIndexer()
  const isOrphan = (hash: string) => !node.recording.block(hash).isCanonical
  const orphanedChanges = new Set<string>()
  // Only on a branch that will be lost is it worth waiting for the index.
  const playTo = async (height: number) => {
    while (node.heads.best.height < height && !node.next().done) {
      if (!isOrphan(node.heads.best.hash)) continue
      await api.reach(node.heads)
      const { history } = await api.query(
        '{ history(filter: { scope: WORLD }, order: DESC, first: 9) { changes { id block { hash } } } }',
      )
      for (const { id, block } of history.changes) if (isOrphan(block.hash)) orphanedChanges.add(id)
    }
  }
  await playTo(250)
  onFlakyCall = () => void indexer.stop('SIGKILL')
  node.next(15)
  await indexer.ended
  onFlakyCall = () => {}
  await startIndexer()
  await playTo(Infinity)
  await api.reach(node.heads)
  await settle()

  const expected = await history('{ scope: WORLD }', firstHeight)
  const attempts = calls.filter(({ path }) => path === 'flaky')
  // A repeat may only follow its own id directly.
  const ids = attempts.map(({ id }) => id).filter((id, place, all) => id !== all[place - 1])
  expect(ids).toEqual(idsOf('flaky', expected))
  expect([...new Map(taken('flaky').map(({ id, body }) => [id, body.data.change])).values()]).toEqual(expected)
  expect(attempts.filter(({ body }) => isOrphan(body.data.change.block.hash))).toEqual([])
  expect(attempts[0].authorization).toBe(`Basic ${btoa('studio:hunter2')}`)
  expect(orphanedChanges.size).toBeGreaterThan(0)
  expect(attempts.length - expected.length).toBeGreaterThan(expected.length / 2)
})

test('the API and the metrics show rules and deliveries, and like the log no secret', async () => {
  const fields = 'name action active height filter when conditions endpoint write waiting delivered dead lastError'
  const { reactions } = await api.query(`{ reactions { ${fields} } }`)
  expect(reactions).toMatchObject([
    { name: 'flaky', height: node.heads.finalized.height, filter: { scope: 'WORLD' }, dead: 0 },
    { name: 'gone', dead: 2, endpoint: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}` },
    { name: 'moved', dead: 2 },
    { name: 'mute', waiting: 2, lastError: 'No answer within 200 ms.' },
  ])
  const page =
    'query ($after: Cursor) { deliveries(status: DEAD, first: 3, after: $after) { deliveries { rule attempts lastError } cursor hasMore } }'
  const { deliveries: first } = await api.query(page)
  const { deliveries: second } = await api.query(page, { after: first.cursor })
  expect([first.hasMore, second.hasMore]).toEqual([true, false])
  const letters = [...first.deliveries, ...second.deliveries].map(({ rule, attempts }) => `${rule} ${attempts}`)
  expect(letters.sort()).toEqual(['gone 1', 'gone 1', 'moved 2', 'moved 2'])

  const metrics = await eventually(async () => {
    const text = await (await fetch(`${url}/metrics`)).text()
    expect(text).toContain('metasave_reactions_waiting{rule="mute"} 2')
    return text
  })
  const shown = JSON.stringify([reactions, first, metrics, logs, indexer.printed])
  for (const hidden of ['hunter2', secret.slice(6, 20)]) expect(shown).not.toContain(hidden)
})

test('while the embedded database is in use, dead letters are listed and retried, and a dry run tells the past', async () => {
  const [list, dead, dry, unknown] = await Promise.all([
    run('reactions'),
    run('reactions', 'dead', 'moved', '--json'),
    run('reactions', 'dry-run', 'flaky', '--from', '30', '--json'),
    run('reactions', 'retry', 'mvoed'),
  ])
  expect(list.stdout).toMatch(/^moved: webhook to http.*0 waiting, 0 delivered, 2 dead$/m)
  expect(jsonLines(dead.stdout).map(({ lastError }) => lastError)).toEqual(
    Array(2).fill('HTTP 307: redirects are not followed.'),
  )
  expect(jsonLines(dry.stdout).map(({ id }) => id)).toEqual(idsOf('flaky', await history('{ scope: WORLD }', 30)))
  expect(unknown).toMatchObject({ status: 1, stderr: expect.stringContaining('no rule or delivery named "mvoed"') })

  isMoved = false
  expect((await run('reactions', 'retry', 'moved')).stdout).toContain('2 deliveries')
  await settle()
  expect(taken('moved').map(({ id }) => id)).toEqual(
    jsonLines(dead.stdout)
      .map(({ id }) => id)
      .reverse(),
  )
  expect(calls.filter(({ path }) => path === 'elsewhere')).toEqual([])
})

test('a reindex fires nothing again', async () => {
  const counts = (rules: any[]) =>
    rules.map(({ height, waiting, delivered, dead }) => [height, waiting, delivered, dead])
  const { reactions: before } = await api.query('{ reactions { height waiting delivered dead } }')
  expect((await indexer.stop()).status).toBe(0)
  expect((await run('reindex', '--from', '250', '--rpc', node.url)).status).toBe(0)
  index = await database.open()
  expect(counts(await readRules(index))).toEqual(counts(before))
})

test('old deliveries are dropped, but not dead letters nor what waits', async () => {
  await index.transaction(async (sql) => {
    await sql.query(
      "update store.reaction_deliveries set finished_at = finished_at - interval '8 days' where rule <> 'moved'",
    )
    await pruneDelivered(sql)
  })
  expect(await readRules(index)).toMatchObject([{ delivered: 0 }, { dead: 2 }, { delivered: 2 }, { waiting: 2 }])
})

test('a rule that was taken out catches up when it is put back, unless it was forgotten', async () => {
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/late`
  const webhook = { url, secretFile: join(cwd, 'hook.secret') }
  const rule = ruleSettings.parse({ name: 'late', filter: {}, webhook })
  const replay = scratchRecording((chain) => chain.finalBlocks(6, (value: number) => [{ game: 8, key: 'day', value }]))
  const database = await scratchDatabase()
  async function indexWith(reactions: Rule[], to: number, thenForget = false) {
    await (
      await startTestService({ replay, database, serve: false, to, settings: { reactions } })
    ).finished
    const index = await database.open()
    const [{ active, height, waiting, delivered }] = await readRules(index)
    if (thenForget) await index.transaction((sql) => forgetRule(sql, 'late'))
    await index.close()
    return { active, height, fired: waiting + delivered }
  }
  expect(await indexWith([{ ...rule, fromHeight: 1 }], 2)).toEqual({ active: true, height: 2, fired: 2 })
  expect(await indexWith([], 4)).toEqual({ active: false, height: 2, fired: 2 })
  expect(await indexWith([rule], 5, true)).toEqual({ active: true, height: 5, fired: 5 })
  expect(await indexWith([rule], 6)).toEqual({ active: true, height: 6, fired: 0 })
})
