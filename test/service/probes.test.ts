import { once } from 'node:events'
import { createServer } from 'node:http'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { apiSettings } from '../../src/api/settings'
import { Terminated } from '../../src/errors'
import { openLedger } from '../../src/store/ledger'
import { captureLog } from '../chain/following'
import { eventually } from '../support/client'
import { freePort } from '../support/cluster'
import { DATABASE_KINDS, queryAt } from '../support/database'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'

async function probe(url: string, path = '/readyz'): Promise<string> {
  const response = await fetch(url + path)
  return `${response.status} ${(await response.text()).trim()}`
}

const STRANGER = '503 The node is on another chain than the index.'
const chainOf = (value: number, hasher?: 'keccak') =>
  scratchRecording((chain) => chain.finalBlocks(3, () => [{ game: 8, key: 'day', value }]), { hasher })

test.each([
  [5, {}],
  [60, { drainMs: 60_000 }],
])('for %i s after SIGTERM /readyz fails while all else is served, and then the port closes', async (seconds, api) => {
  const stopping = new AbortController()
  const settings = { api: apiSettings.parse(api) }
  const { service } = await scratchIndex(chainOf(1), {}, { settings, signal: stopping.signal })
  expect(await probe(service.url)).toBe('200 ok')
  const lines = captureLog()
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  onTestFinished(() => void vi.useRealTimers())
  stopping.abort(new Terminated())
  await eventually(() => expect(lines.join()).toContain(`Serving for ${seconds} s more`))
  expect(
    await Promise.all([probe(service.url), probe(service.url, '/healthz'), service.query('{ games { id } }')]),
  ).toEqual(['503 The server is stopping.', '200 ok', { games: expect.arrayContaining([{ id: '8' }]) }])
  vi.advanceTimersByTime(seconds * 1000).useRealTimers()
  await service.finished
  await expect(probe(service.url)).rejects.toThrow('fetch failed')
})

describe.runIf(DATABASE_KINDS.includes('postgres'))('on PostgreSQL', () => {
  /** As a version that lacks one migration left it. */
  async function olderIndex() {
    const database = await scratchDatabase('postgres')
    const older = await database.open()
    await older.query(
      "delete from store.migrations where name like '091-%'; drop function store.read_rows, store.admit_analysts",
    )
    return { database, older }
  }

  test('a version that waits for the old one is alive and not ready, and goes on with the same port', async () => {
    const { database, older } = await olderIndex()
    const [ledger, port, lines] = [await openLedger(older), await freePort(), captureLog()]
    const url = `http://127.0.0.1:${port}`
    // At first the old version has the port too.
    const rival = createServer().listen(port, '127.0.0.1')
    await once(rival, 'listening')
    const starting = scratchService({ replay: chainOf(1), database, settings: { port } })
    await eventually(() => expect(lines.join()).toContain('An older version is indexing'))
    rival.close()
    await eventually(async () => expect(await probe(url, '/healthz')).toBe('200 ok'))
    expect(await probe(url)).toMatch(/^503 The server is waiting for its database/)
    expect(await probe(url, '/graphql?query={games{id}}')).toMatch(/^503 .*"code":"NOT_READY"/)

    await ledger.close()
    expect((await starting).url).toBe(url)
    await eventually(async () => expect(await probe(url)).toBe('200 ok'))
  })

  test('a server whose login may only read waits for the owner to migrate, and frees its port when stopped', async () => {
    const { database, older } = await olderIndex()
    const url = new URL((database.settings as { url: string }).url)
    const role = `${url.pathname.slice(1)}_api`
    await older.query(`create role ${role} login password 'api' in role pg_read_all_data`)
    onTestFinished(async () => void (await queryAt(process.env.TEST_DB_URL!, `drop role ${role}`)))
    const [port, stopping, lines] = [await freePort(), new AbortController(), captureLog()]
    const settings = { port, database: { url: Object.assign(url, { username: role, password: 'api' }).href } }
    const stopped = scratchService({ database, index: false, settings, signal: stopping.signal })
    await eventually(() => probe(`http://127.0.0.1:${port}`))
    expect(lines.join()).toContain('This login may not migrate it')
    stopping.abort()
    await expect(stopped).rejects.toMatchObject({ name: 'AbortError' })

    const starting = scratchService({ database, index: false, settings })
    await eventually(() => probe(`http://127.0.0.1:${port}`))
    await database.open()
    expect(await probe((await starting).url)).toBe('503 No block is indexed yet.')
  })

  test('a server is not ready while its node is on another chain, however it came to meet it', async () => {
    captureLog()
    const [database, ours, other] = [await scratchDatabase('postgres'), chainOf(1), chainOf(1, 'keccak')]
    const serve = (source: { rpc: string } | { replay: string }) =>
      scratchService({ database, index: false, ...source, settings: { isNodeNamed: true } })
    const stranger = await scratchNode(other, { from: 2 })
    const early = await serve({ rpc: stranger.url })
    await eventually(async () => expect(await probe(early.url, '/metrics')).toMatch(/^sqd_processor_chain_height 2$/m))
    const { node } = await scratchIndex(ours, {}, { database })
    // Its genesis is ours.
    const reset = await scratchNode(chainOf(2))
    const misled = [
      early,
      await serve({ rpc: stranger.url }),
      await serve({ replay: other }),
      await serve({ rpc: reset.url }),
    ]
    for (const { url } of misled) await eventually(async () => expect(await probe(url)).toBe(STRANGER), 20)

    const right = await serve({ rpc: node.url })
    await eventually(async () => expect(await probe(right.url, '/api/pingNode')).toMatch(/^200/))
    expect(await probe(right.url)).toBe('200 ok')
    await node.stop()
    expect(await probe(right.url)).toBe('200 ok')
    await scratchNode(other, { port: Number(new URL(node.url).port) })
    await eventually(async () => expect(await probe(right.url)).toBe(STRANGER), 40)
  })
})
