import { afterEach, describe, expect, test, vi } from 'vitest'
import { UserError } from '../../src/errors'
import { log } from '../../src/log'
import { metrics } from '../../src/metrics'
import { STOCK_CLIENTS } from './stock-clients'
import { startToy, type ToyOptions } from './toy'

const TICKS = 'subscription ($after: Cursor) { ticks(after: $after) { cursor blob { hex } } }'
const until = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 5 })
const cursors = ({ results }: { results: any[] }) => results.map(({ data }) => data.ticks.cursor)

describe.each(Object.keys(STOCK_CLIENTS))('%s', (transport) => {
  const opened: { close(): unknown }[] = []
  afterEach(async () => {
    for (const each of opened.splice(0).reverse()) await each.close()
    vi.restoreAllMocks()
  })

  async function start(options?: ToyOptions) {
    const server = await startToy(options)
    opened.push(server)
    const connect = (options?: { apiKey?: string; retries?: number }) => {
      const client = STOCK_CLIENTS[transport](server.url, options)
      opened.push(client)
      return client
    }
    return { server, toy: server.toy, connect }
  }

  test('gives events in order, at every size of frame, and completes', async () => {
    const { toy, connect } = await start()
    const sizes = [0, 1, 100, 2100, 32_700, 33_000, 6_000_000, 1]
    for (const size of [...sizes, null]) toy.push(size)
    const heard = connect().run(TICKS, { after: '-1' })
    await until(() => expect(heard.isComplete).toBe(true))
    expect(heard.results.map(({ data }, index) => data.ticks.blob.hex === 'ab'.repeat(sizes[index]))).toEqual(
      sizes.map(() => true),
    )
  })

  test('answers queries and mutations', async () => {
    const client = (await start()).connect()
    const [query, mutation] = [client.run('{ blobs { size } }'), client.run('mutation { tick }')]
    await until(() => expect(query.isComplete && mutation.isComplete).toBe(true))
    expect([query.results, mutation.results]).toEqual([[{ data: { blobs: [{ size: 1 }] } }], [{ data: { tick: 1 } }]])
  })

  test('tells each failure with its code', async () => {
    const { toy, connect } = await start({ limits: { responseSize: 1000 } })
    const logged = vi.spyOn(log, 'error').mockReturnValue()
    for (const next of [new UserError('BLOCK_ORPHANED', 'Gone.'), new Error('secret'), 5000]) toy.push(next)
    const client = connect()
    const cases = {
      GRAPHQL_PARSE_FAILED: client.run('subscription {'),
      GRAPHQL_VALIDATION_FAILED: client.run('subscription { tocks }'),
      BAD_CURSOR: client.run(TICKS, { after: 7 }),
      CURSOR_EXPIRED: client.run(TICKS, { after: 'old' }),
      BLOCK_ORPHANED: client.run(TICKS, { after: '-1' }),
      INTERNAL_SERVER_ERROR: client.run(TICKS, { after: '0' }),
      LIMIT_EXCEEDED: client.run(TICKS, { after: '1' }),
    }
    for (const [code, heard] of Object.entries(cases)) {
      await until(() => expect(heard.errors).toMatchObject([{ extensions: { code } }]))
      expect(JSON.stringify(heard.errors)).not.toContain('secret')
    }
    expect(logged.mock.calls).toEqual([[expect.stringContaining('secret')]])
    await until(() => expect(toy.subscribers).toBe(0))
  })

  test('counts a subscriber, and lets go of it when it stops or goes', async () => {
    const { toy, connect } = await start()
    const counted = async () => (await metrics.metrics()).match(`subscribers{transport="${transport}"} (\\d+)`)?.[1]
    const client = connect()
    const [first] = [client.run(TICKS), client.run(TICKS)]
    await until(() => expect(toy.subscribers).toBe(2))
    expect(await counted()).toBe('2')
    first.stop()
    await until(() => expect(toy.subscribers).toBe(1))
    client.close()
    await until(async () => expect([toy.subscribers, await counted()]).toEqual([0, '0']))
  })

  test('runs an event once for all subscribers, wherever they began', async () => {
    const { toy, connect } = await start()
    toy.push()
    const heard = [{ after: '0' }, {}, { after: null }].map((variables) => connect().run(TICKS, variables))
    await until(() => expect(toy.subscribers).toBe(3))
    toy.push()
    await until(() => expect(heard.map(cursors)).toEqual([['1'], ['1'], ['1']]))
    expect(toy.viewsMade).toBe(1)
  })

  test('keeps apart subscribers whose variables shape the message', async () => {
    const { toy, connect } = await start()
    const client = connect()
    const query = 'subscription ($full: Boolean!) { ticks { cursor blob @include(if: $full) { size } } }'
    const heard = [true, false].map((full) => client.run(query, { full }))
    await until(() => expect(toy.subscribers).toBe(2))
    toy.push(3)
    await until(() =>
      expect(heard.map(({ results }) => results[0]?.data.ticks)).toEqual([
        { cursor: '0', blob: { size: 3 } },
        { cursor: '0' },
      ]),
    )
  })

  test('resumes after the server restarts', async () => {
    const { server, toy, connect } = await start()
    const variables = { after: '-1' }
    const heard = connect().run(TICKS, variables, ({ data }) => (variables.after = data.ticks.cursor))
    toy.push()
    await until(() => expect(cursors(heard)).toEqual(['0']))
    await server.close()
    toy.push()
    opened.unshift(await startToy({ toy, port: server.port }))
    toy.push()
    await until(() => expect(cursors(heard)).toEqual(['0', '1', '2']))
    expect(heard).toMatchObject({ errors: [], isComplete: false })
  })

  test('needs a known API key where there are keys', async () => {
    const { toy, connect } = await start({ api: { keys: ['first', 'second'] } })
    toy.push()
    const [none, wrong, right] = [undefined, 'third', 'second'].map((apiKey) =>
      connect({ apiKey, retries: 0 }).run(TICKS, { after: '-1' }),
    )
    await until(() => expect([none.errors.length, wrong.errors.length, cursors(right)]).toEqual([1, 1, ['0']]))
    expect(none.errors[0].reason ?? none.errors[0].message).toMatch(/API key|401/)
    expect([none.results, wrong.results, toy.subscribers]).toEqual([[], [], 1])
  })
})
