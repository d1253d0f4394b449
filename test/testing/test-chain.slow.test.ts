import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { packagePath } from '../../src/package'
import { initProject } from '../../src/squids/init'
import { QueryFailed, startTestChain, type TestChain, type TestChainOptions } from '../../src/testing'
import { eventually } from '../support/client'
import { runCommand } from '../support/command'
import { DATABASE_KINDS } from '../support/database'
import { scratchDatabase, scratchDirectory } from '../support/scratch'
import { startTripwire } from '../support/tripwire'

async function scratchChain(options: TestChainOptions): Promise<TestChain> {
  const chain = await startTestChain({ config: false, ...options })
  onTestFinished(() => chain.close())
  return chain
}

async function worldOf(chain: TestChain, key: string): Promise<string | undefined> {
  await chain.indexed()
  const { world } = await chain.query(`{ world(game: 0, keys: ["${key}"]) { value { text } } }`)
  return world[0]?.value.text
}

describe('two chains in one process', () => {
  let chain: TestChain
  let paced: TestChain
  beforeAll(async () => {
    ;[chain, paced] = await Promise.all([
      startTestChain({ config: false, startTime: '2020-02-28T12:00' }),
      startTestChain({ config: false, blockTimeMs: 300_000 }),
    ])
  })
  afterAll(() => Promise.all([chain.close(), paced.close()]))

  test('a write shows in GraphQL and SQL, of its own chain alone', async () => {
    await chain.as('Alice').set({ game: 0, key: 'Season', value: 'winter' })
    expect([await worldOf(chain, 'Season'), await worldOf(paced, 'Season')]).toEqual(['winter', undefined])
    const rows = await chain.sql('select author from analytics.changes where key_text = $1', ['Season'])
    expect(rows).toEqual([{ author: chain.accounts.Alice }])
  })

  test('the clock moves the times of blocks', async () => {
    const dayOfHead = async () => {
      await chain.indexed()
      return (await chain.query('{ status { best { time } } }')).status.best.time.slice(0, 10)
    }
    expect(await dayOfHead()).toBe('2020-02-28')
    await chain.advanceTime(86_400_000)
    expect(await dayOfHead()).toBe('2020-02-29')
    await chain.setTime(new Date('2040-01-01T12:00Z'))
    await chain.as('Bob').add({ game: 1, key: 'Kills', amount: 1 })
    expect(await dayOfHead()).toBe('2040-01-01')
    for (const time of ['2039-01-01', 'tomorrow', new Date(NaN)])
      await expect(chain.setTime(time)).rejects.toThrow(/go back|expected/)
  })

  test('a fork takes back exactly what was written while finality was held, and the account writes on', async () => {
    const alice = chain.as('Alice')
    await alice.set({ game: 0, key: 'Boss', value: 'alive' })
    const held = await chain.holdFinality()
    await alice.set({ game: 0, key: 'Boss', value: 'dead' })
    expect(await worldOf(chain, 'Boss')).toBe('dead')

    expect((await chain.fork()).orphaned.map(({ height }) => height)).toEqual([held.height + 1])
    await alice.set({ game: 0, key: 'Door', value: 'open' })
    expect([await worldOf(chain, 'Boss'), await worldOf(chain, 'Door')]).toEqual(['alive', 'open'])

    const released = await chain.releaseFinality()
    await chain.indexed()
    expect((await chain.query('{ status { finalized { height hash } } }')).status.finalized).toEqual(released)
    await expect(chain.fork()).rejects.toMatchObject({ code: 'FORK_TOO_DEEP' })
    await alice.set({ game: 0, key: 'Door', value: 'shut' }, { finality: 'FINALIZED' })
  })

  test('under a fixed block time, a write waits for the next block', async () => {
    const writing = paced.as('Alice').set({ game: 0, key: 'Tide', value: 'high' })
    const body = JSON.stringify({ id: 1, method: 'author_pendingExtrinsics' })
    const pending = async (): Promise<any> =>
      (await fetch(paced.rpcUrl.replace('ws', 'http'), { method: 'POST', body })).json()
    await eventually(async () => expect((await pending()).result).toHaveLength(1))
    expect(await worldOf(paced, 'Tide')).toBeUndefined()
    const block = await paced.newBlock()
    expect((await writing).block).toMatchObject(block)
    expect(await worldOf(paced, 'Tide')).toBe('high')
  })

  test('a bad query, a refused write and an unknown account throw', async () => {
    await expect(chain.query('{ nothing }')).rejects.toThrow(QueryFailed)
    await expect(chain.query('{ nothing }')).rejects.toThrow(/Cannot query field "nothing"/)
    await expect(chain.as('Bob').set({ game: 0, key: 'Season', value: 'mine' })).rejects.toThrow(/InvalidAuthority/)
    await expect(chain.as('Mallory' as never).registerGame({ game: 7 })).rejects.toThrow(/must be one of Alice/)
  })
})

test("the file's keys and names apply, and its node, database, port and webhooks are left alone", async () => {
  const elsewhere = await startTripwire()
  const config = join(scratchDirectory(), 'metasave.toml')
  writeFileSync(
    config,
    `rpc = ["ws://${elsewhere.address}"]
     db = "postgres://${elsewhere.address}/real"
     port = ${elsewhere.address.split(':')[1]}
     games.0.name = "Quest"
     api.keys = ["open-sesame"]
     limits.requests_per_second = 1
     [[reactions]]
     name = "announce"
     filter = { games = [0] }
     webhook = { url = "http://${elsewhere.address}/hook", secret_env = "UNSET_SECRET" }`,
  )
  const database = DATABASE_KINDS.includes('postgres') ? await scratchDatabase('postgres') : undefined
  const chain = await scratchChain({ config, db: database?.flags[1] })
  await chain.as('Alice').set({ game: 0, key: 'News', value: 'none' }, { finality: 'FINALIZED' })
  expect(await worldOf(chain, 'News')).toBe('none')
  expect(await chain.query('{ gameById(id: "0") { name } }')).toEqual({ gameById: { name: 'Quest' } })
  expect((await fetch(`${chain.graphqlUrl}?query={status{chain}}`)).status).toBe(401)

  await chain.close()
  await expect(chain.indexed()).rejects.toMatchObject({ code: 'TEST_CHAIN_CLOSED' })
  expect(await elsewhere.close()).toBe(0)
  await expect(scratchChain({ config, reactions: true })).rejects.toThrow(/UNSET_SECRET/)
})

test.each<[object, RegExp]>([
  [{ blockTime: 6 }, /Unrecognized key.*blockTime/],
  [{ blockTimeMs: -1 }, /^blockTimeMs: /],
  [{ startTime: '30 February' }, /^startTime .*expected a time/],
  [{ startTime: '9999-06-01' }, /past the year 9998/],
  [{ squids: ['missing.ts'] }, /Cannot read .*missing\.ts/],
  [{ config: 'missing.toml' }, /Cannot read missing\.toml/],
])('%j is refused, and leaves no folder', async (options, message) => {
  const temporary = scratchDirectory()
  vi.stubEnv('TMPDIR', temporary)
  onTestFinished(() => void vi.unstubAllEnvs())
  await expect(scratchChain(options)).rejects.toThrow(message)
  expect(readdirSync(temporary)).toEqual([])
})

test('once it is closed, a process ends by itself and no file is left', async () => {
  const [cwd, temporary] = [scratchDirectory(), scratchDirectory()]
  const project = scratchDirectory()
  initProject(project)
  const main = join(project, 'program.cjs')
  writeFileSync(
    main,
    `const { startTestChain } = require(${JSON.stringify(packagePath('lib/testing'))})
     startTestChain({ squids: [__dirname + '/src/main.ts'], blockTimeMs: 300, demo: true }).then(async (chain) => {
       await chain.as('Alice').set({ game: 0, key: 'Season', value: 'winter' })
       await chain.holdFinality()
       const unfinished = chain.as('Alice').set({ game: 0, key: 'a', value: 1 }, { finality: 'FINALIZED' }).catch((error) => error.code)
       await chain.indexed()
       await chain.close()
       console.log(await unfinished)
       setTimeout(() => console.log('Kept alive by', process.getActiveResourcesInfo()), 30_000).unref()
     })`,
  )
  expect(await runCommand([], { main, cwd, env: { TMPDIR: temporary } })).toMatchObject({
    status: 0,
    stdout: 'TEST_CHAIN_CLOSED\n',
  })
  expect([...readdirSync(cwd), ...readdirSync(temporary)]).toEqual([])
})
