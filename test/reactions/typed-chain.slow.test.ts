import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { playerAddress } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type DevChain, startDevChain } from '../../src/devnet'
import { type Value, type Write, Writer } from '../../src/writer'
import { clientOf, eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { createTestDatabase, type TestDatabase } from '../support/database'

// Game 0 is a racer, with its manifest on the chain. Game 1 is an RPG, whose manifest the configuration holds.
const [HERO, NOVICE] = ['hero', 'novice'].map((id) => playerAddress('test', id))
const manifestOf = (player: object, world: object = {}) => ({
  format: 1,
  keys: Object.entries({ PLAYER: player, WORLD: world }).flatMap(([scope, types]) =>
    Object.entries(types).map(([key, type]) => ({ scope, key, type })),
  ),
})
const RACER = { 'lap:*': 'f32', name: 'text', car: { struct: [['level', 'u8']] } }
const RPG = manifestOf({ boots: 'bool', best: 'f64', xp: 'u64', lives: 'u8' }, { laps: 'u128' })
const onLap = (name: string, lines: string) =>
  `[[reactions]]\nname = "${name}"\nfilter = { games = 0, scope = "player", key_prefix = "lap:" }\n${lines}\n`
const toPlayer = (deed: string) => `write = { game = 1, scope = "player", account = "Bob", ${deed} }`
const UNLOCK = `when = { falls_to = 60.5, first_counts = true }
conditions = [{ game = 0, key = "car", path = "level", is = "gte", number = 2 }]`

const cwd = mkdtempSync(join(tmpdir(), 'metasave-typed-reactions-'))
const hooked: any[] = []
const receiver = createServer(async (request, response) => {
  hooked.push(await json(request))
  response.end()
})
let chain: DevChain
let database: TestDatabase
let alice: Writer
let indexer: ReturnType<typeof startCommand>
let api: ReturnType<typeof clientOf>

const set = (player: string, key: string, value: Value): Write => ({ op: 'set', game: 0, player, key, value })
const publish = (types: object) =>
  alice.set({ game: 0, route: 'INTERNAL', key: '$manifest', value: { json: manifestOf(types) } })

beforeAll(async () => {
  await once(receiver.listen(0, '127.0.0.1'), 'listening')
  const hook = `webhook = { url = "http://127.0.0.1:${(receiver.address() as AddressInfo).port}", secret_env = "HOOK" }`
  const config = [
    '[node]\npoll_interval = 0.05\n[games.1]\nmanifest = "rpg.json"\n',
    onLap('unlock', `${UNLOCK}\n${toPlayer('key = "boots", set = true')}`),
    onLap('mirror', toPlayer('key = "best", copy = true')),
    onLap('reward', toPlayer('key = "xp", add = "9007199254740993"')),
    onLap('count', 'write = { game = 1, key = "laps", add = 1, account = "Bob" }'),
    onLap('overflow', `${UNLOCK}\n${toPlayer('key = "lives", set = 300')}`),
    onLap('announce', `when = { at_most = 59.9 }\n${hook}`),
  ]
  writeFileSync(join(cwd, 'metasave.toml'), config.join(''))
  writeFileSync(join(cwd, 'rpg.json'), JSON.stringify(RPG))
  chain = await startDevChain({ directory: join(cwd, 'chain'), port: 0, finalityMs: 50, idleBlockMs: 0 })
  database = await createTestDatabase()
  const env = { HOOK: `whsec_${randomBytes(32).toString('base64')}` }
  indexer = startCommand(['start', '--rpc', chain.url, '--port', '0', ...database.flags], { cwd, env })
  alice = await Writer.connect({ rpc: chain.url, account: 'Alice' })
  await indexer.says(/Reacting with/)
  api = clientOf((await indexer.says(/http:\/\/127\.0\.0\.1:\d+/))[0])
})
afterAll(async () => {
  await indexer.stop()
  await alice.close()
  await chain.close()
  receiver.close().closeAllConnections()
  await database.drop()
  rmSync(cwd, { recursive: true })
})

test("a first lap unlocks, and what is written follows the target's types", async () => {
  await publish(RACER)
  await alice.batch([
    set(HERO, 'car', { level: 2 }),
    set(NOVICE, 'car', { level: 1 }),
    set(HERO, 'lap:monza', 60.1),
    set(HERO, 'lap:monza', 59.9),
    set(NOVICE, 'lap:monza', 60),
  ])
  await eventually(async () => {
    const { reactions } = await api.query('{ reactions { name delivered dead } }')
    const counts = Object.fromEntries(reactions.map(({ name, delivered, dead }: any) => [name, [delivered, dead]]))
    const expected = {
      unlock: [1, 0],
      mirror: [3, 0],
      reward: [3, 0],
      count: [3, 0],
      overflow: [0, 1],
      announce: [1, 0],
    }
    expect(counts).toEqual(expected)
  })
  await eventually(async () => {
    const { entries } = await api.query('{ entries(filter: { games: [1] }) { entries { player key { text } data } } }')
    const of = (owner: string | null) =>
      Object.fromEntries(
        entries.entries.flatMap(({ player, key, data }: any) => (player === owner ? [[key.text, data]] : [])),
      )
    expect([of(HERO), of(NOVICE), of(null).laps]).toEqual([
      { boots: true, best: 59.9, xp: '18014398509481986' },
      { best: 60, xp: '9007199254740993' },
      '3',
    ])
  })
  expect(hooked).toMatchObject([
    { data: { change: { data: 59.9, number: '59.9', previousData: 60.1, previousNumber: '60.1' } } },
  ])
})

test('a rule that cannot work is named once, at start or when a manifest changes, and earlier blocks keep their types', async () => {
  await indexer.says(/Reaction overflow cannot write "lives" of game 1, which is declared as u8/)
  await publish({ ...RACER, 'lap:*': 'text' })
  await indexer.says(/Reaction announce never fires for "lap:\*" of game 0, which is declared as text/)
  expect(indexer.printed.stderr.match(/Reaction overflow cannot write/g)).toHaveLength(1)

  const { stdout, stderr } = await runCommand(['reactions', 'dry-run', 'unlock', ...database.flags], { cwd })
  expect(stdout).toMatch(/^unlock .*"lap:monza" = 60\.1 {2}→ .*"boots" = true\n$/)
  expect(stderr).toContain('Reaction unlock never fires')
})
