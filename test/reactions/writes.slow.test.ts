import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type DevChain, startDevChain } from '../../src/devnet'
import { Writer } from '../../src/writer'
import { clientOf, eventually } from '../support/client'
import { startCommand } from '../support/command'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { ACCEPTED, invalid, startGateway } from '../writer/gateway'

const [HERO, NOVICE] = [
  '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y',
  '5DAAnrj7VHTznn2AWBemMuyBwZWs6FNFjdyVXUeYum3PTXFy',
]
const RULES = `
[[reactions]]
name = "tally"
filter = { games = 0, keys = "Boss" }
write = { game = 1, key = "Kills", add = 1, account = "Bob" }
retry = { first_delay_ms = 1 }

[[reactions]]
name = "mirror"
filter = { games = 0, keys = "Weather" }
write = { game = 1, key = "Sky", copy = true, account = "Bob" }
retry = { first_delay_ms = 1 }

[[reactions]]
name = "bounty"
filter = { games = 0, scope = "player", keys = "Score" }
when = { every = 100 }
conditions = [{ game = 0, key = "Level", is = "gte", int32 = 5 }, { game = 0, scope = "world", key = "Truce", is = "absent" }]
write = { game = 1, scope = "player", key = "Gold", add = 10, secret_env = "PLATFORMER_KEY" }

[[reactions]]
name = "loot"
filter = { games = 0, scope = "player", keys = "Chest" }
write = { game = 1, scope = "player", key = "Gems", add = 3, account = "Bob" }
retry = { first_delay_ms = 1 }

[[reactions]]
name = "trespass"
filter = { games = 0, keys = "Raid" }
write = { game = 9, key = "Raided", set = 1, account = "Bob" }
`
const cwd = mkdtempSync(join(tmpdir(), 'metasave-reactions-'))
let chain: DevChain
let gateway: Awaited<ReturnType<typeof startGateway>>
let database: TestDatabase
let alice: Writer
let indexer: ReturnType<typeof startCommand>
let url: string
let api: ReturnType<typeof clientOf>

async function startIndexer() {
  const flags = ['--rpc', gateway.url, '--port', '0', ...database.flags]
  indexer = startCommand(['start', ...flags], { cwd, env: { PLATFORMER_KEY: '//Bob' } })
  await eventually(() => expect(indexer.printed.stderr).toContain('Reacting with'))
  url = /http:\/\/127\.0\.0\.1:\d+/.exec(indexer.printed.stderr.replaceAll(gateway.url, ''))![0]
  api = clientOf(url)
}

/** Waits until the rule's deliveries, oldest first, are in these states. */
const deliveries = (rule: string, ...statuses: string[]) =>
  eventually(async () => {
    const data = await api.query(
      `{ deliveries(rule: "${rule}", first: 200) { deliveries { status lastError extrinsic } } }`,
    )
    const found = data.deliveries.deliveries.reverse()
    expect(found.map(({ status }: any) => status)).toEqual(statuses)
    return found
  })
const read = async (key: string, player?: string) => (await alice.state()).get({ game: 1, player, key })

beforeAll(async () => {
  writeFileSync(join(cwd, 'metasave.toml'), `[node]\npoll_interval = 0.05\n${RULES}`)
  chain = await startDevChain({ directory: join(cwd, 'chain'), port: 0, finalityMs: 50, idleBlockMs: 0 })
  gateway = await startGateway(chain.url)
  database = await createTestDatabase()
  ;[alice] = await Promise.all([Writer.connect({ rpc: chain.url, account: 'Alice' }), startIndexer()])
})
afterAll(async () => {
  await indexer.stop()
  await alice.close()
  gateway.close()
  await chain.close()
  await database.drop()
  rmSync(cwd, { recursive: true })
})

test("a signer's funds are a metric before it has written, once however many rules use it", async () => {
  const bob = await Writer.connect({ rpc: chain.url, account: 'Bob' })
  const [balance, fee] = await Promise.all([
    bob.balance(),
    bob.estimateFee([{ op: 'set', game: 1, key: 'Sky', value: 'rain' }]),
  ])
  await bob.close()
  await eventually(async () => {
    const scrape = await (await fetch(`${url}/metrics`)).text()
    const found = [...scrape.matchAll(/^metasave_reaction_signer_(\w+){account="(\w+)"} (.*)/gm)]
    expect(found.map(([, name, account]) => `${name} ${account}`)).toEqual([
      `balance ${bob.address}`,
      `writes_left ${bob.address}`,
    ])
    expect(Number(found[0][3])).toBe(Number(balance!.free))
    expect((Number(found[1][3]) * Number(fee)) / Number(balance!.spendable)).toBeCloseTo(1, 0)
  })
})

test('a write happens once across a crash between sending and recording, and one between storing and sending', async () => {
  const offered = new Set<string>()
  gateway.onSubmit = async (forward, bytes) => {
    if (offered.has(bytes)) return forward()
    // The first reaches the node before the indexer dies, and the second does not.
    if (offered.add(bytes).size === 1) await forward()
    await indexer.stop('SIGKILL')
    return null
  }
  for (const count of [1, 2]) {
    await alice.set({ game: 0, key: 'Boss', value: 'slain' })
    await indexer.ended
    await eventually(async () => expect((await read('Kills'))!.readInt32LE()).toBe(1))
    await startIndexer()
    await deliveries('tally', ...Array(count).fill('DELIVERED'))
  }
  expect([offered.size, (await read('Kills'))!.readInt32LE()]).toEqual([2, 2])
})

test('a write is signed again once its first transaction can no longer land', async () => {
  let first: string | undefined
  let offers = 0
  gateway.onSubmit = (forward, bytes) =>
    bytes !== (first ??= bytes) ? forward() : offers++ ? invalid('Transaction has an ancient birth block') : ACCEPTED
  await alice.set({ game: 0, key: 'Boss', value: 'slain' })
  const found = await deliveries('tally', 'DELIVERED', 'DELIVERED', 'DELIVERED')
  expect(found[2].lastError).toContain('did not land and never can')
  expect((await read('Kills'))!.readInt32LE()).toBe(3)
})

test('a copy that failed does not bring an older value back, and a removal is copied too', async () => {
  const isRain = (bytes: string) => bytes.includes(Buffer.from('drizzle').toString('hex'))
  gateway.onSubmit = (forward, bytes) => (isRain(bytes) ? invalid('Inability to pay some fees') : forward())
  await alice.batch(['drizzle', 'sun'].map((value) => ({ op: 'set', game: 0, key: 'Weather', value })))
  await deliveries('mirror', 'SUPERSEDED', 'DELIVERED')
  expect(String(await read('Sky'))).toBe('sun')
  await alice.remove({ game: 0, key: 'Weather' })
  await deliveries('mirror', 'SUPERSEDED', 'DELIVERED', 'DELIVERED')
  expect(await read('Sky')).toBeNull()
})

test("conditions are those at the change, a player's counter is adjusted, and the pallet's refusal is a dead letter", async () => {
  const set = (player: string | null, key: string, value: number) => ({
    op: 'set' as const,
    game: 0,
    player,
    key,
    value,
  })
  await alice.batch([
    set(HERO, 'Score', 100),
    set(HERO, 'Level', 5),
    ...[150, 200, 300].map((score) => set(HERO, 'Score', score)),
    set(NOVICE, 'Level', 4),
    set(NOVICE, 'Score', 500),
    set(null, 'Truce', 1),
    set(HERO, 'Score', 400),
    set(null, 'Raid', 1),
  ])
  await deliveries('bounty', 'DELIVERED', 'DELIVERED')
  expect([(await read('Gold', HERO))!.readInt32LE(), await read('Gold', NOVICE)]).toEqual([20, null])
  expect((await deliveries('trespass', 'DEAD'))[0].lastError).toContain('Metasave.InvalidAuthority')
})

test('40 additions to players share a block, and each happens once across a crash before or after sending', async () => {
  const players = Array.from({ length: 20 }, (_, place) => `0x${(place + 1).toString(16).padStart(64, '0')}`)
  for (const [round, isSent] of [false, true].entries()) {
    gateway.onSubmit = async (forward) => {
      if (isSent) await forward()
      await indexer.stop('SIGKILL')
      return null
    }
    await alice.batch(
      [...players, ...players].map((player) => ({ op: 'set', game: 0, player, key: 'Chest', value: 1 })),
    )
    await indexer.ended
    gateway.onSubmit = undefined
    await startIndexer()
    const found = await deliveries('loot', ...Array(40 * (round + 1)).fill('DELIVERED'))
    expect(new Set(found.slice(-40).map(({ extrinsic }: any) => parseInt(extrinsic))).size).toBe(1)
    const gems = await Promise.all(players.map(async (player) => (await read('Gems', player))!.readInt32LE()))
    expect(gems).toEqual(players.map(() => 6 * (round + 1)))
  }
})
