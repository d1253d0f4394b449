import { readFileSync } from 'node:fs'
import { Keyring } from '@polkadot/keyring'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { ARCADE, GOAL, VendingMachine } from '../../examples/vending-machine/machine.mjs'
import { readConfigFile } from '../../src/settings/file'
import { packagePath } from '../../src/package'
import type { TestChain } from '../../src/testing'
import { Writer } from '../../src/writer'
import { eventually } from '../support/client'
import { jsonLines, runCommand, startCommand } from '../support/command'
import { startTestDev } from '../support/dev'
import { startTamperer, type Tamper } from './tamperer'

const PLAYER = '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y'
let dev: TestChain

beforeAll(async () => {
  const { reactions } = readConfigFile(packagePath('examples/calendar/metasave.toml'))
  dev = await startTestDev({ finalityMs: 50, idleBlockMs: 0, settings: { reactions } })
})
afterAll(() => dev.close())

async function example(name: string): Promise<string[]> {
  const { status, stdout, stderr } = await runCommand([dev.url, dev.rpcUrl], {
    main: packagePath(`examples/${name}/main.mjs`),
  })
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
  return stdout.trim().split('\n')
}

test("the calendar turns one game's time into another's seasons, and its rule into harvests", async () => {
  expect(await example('calendar')).toHaveLength(4)
  await eventually(async () => {
    const { world } = await dev.query('{ world(game: 20) { value { text int32 } } }')
    expect(world).toMatchObject([{ value: { int32: 2 } }, { value: { text: 'winter' } }, { value: { text: 'night' } }])
  })
})

test("the RPG gives boots for the racer's laps of 60.5 s or less", async () => {
  expect(await example('racer-rpg')).toEqual([
    'Mike laps in 60.501 s, a personal best.',
    'A stranger laps in 55.25 s, a personal best.',
    'Kate laps in 61.3 s, a personal best.',
    'Kate laps in 59.9 s, a personal best.',
    'Kate laps in 60.2 s.',
    'Zoë laps in 60.5 s, a personal best.',
    'Among friends: 1. Kate 59.9 s, 2. Zoë 60.5 s, 3. Mike 60.501 s.',
    'In the RPG, Kate has Winged boots.',
    'In the RPG, Zoë has Winged boots.',
    'In the RPG, Mike has no boots.',
    'After two quests, Kate has 3000000000 XP.',
  ])
})

test.each([
  ['racer', '50'],
  ['rpg', '51'],
])("the example's bindings for the %s are those of its published manifest", async (name, game) => {
  const flags = ['--lang', 'ts', '--sdk', 'metasave-indexer/client', '--url', dev.url]
  const { stdout } = await runCommand(['bindings', game, ...flags])
  expect(stdout).toBe(readFileSync(packagePath(`examples/racer-rpg/bindings/${name}.ts`), 'utf8'))
})

test('the vending machine sells once to who has reached the goal, and to nobody else', async () => {
  expect((await example('vending-machine')).sort()).toEqual([
    "A novice in the hero's name: That is not the player's signature.",
    'A novice: Reach level 3 in game 0 first.',
    'The hero, at two machines at once: That costs 70 coins, and you have 30.',
    'The hero, at two machines at once: got a golden-cola, and has 30 coins left.',
    'The hero: got a cola, and has 0 coins left.',
    'The same order again: That challenge is used or too old.',
  ])
  await eventually(async () => {
    const { leaderboard } = await dev.query('{ leaderboard(game: 30, key: "coins") { score } }')
    expect(leaderboard).toEqual([{ score: 100 }, { score: 0 }])
  })
})

test('the vending machine refuses a server that tampers, and takes no coins', async () => {
  const [server, writer] = await Promise.all([startTamperer(dev), Writer.connect({ rpc: dev.rpcUrl, account: 'Dave' })])
  onTestFinished(() => Promise.all([server.close(), writer.close()]).then(() => {}))
  const machine = new VendingMachine({ api: server.url, trust: dev.rpcUrl, writer })
  const wallet = new Keyring({ type: 'ed25519' }).addFromSeed(Buffer.alloc(32, 1))
  const player = wallet.address
  const buy = (tamper: Tamper) => {
    server.tamper = tamper
    const challenge = machine.challenge({ player, item: 'cola' })
    return machine.buy({ challenge, signature: wallet.sign(challenge) })
  }
  const reach = async (level: number) => {
    await dev.as('Alice').set({ game: GOAL.game, player, key: GOAL.key, value: level })
    return dev.releaseFinality()
  }
  const proofAt = async ({ hash }: { hash: string }) => {
    const record = `game: ${GOAL.game}, player: "${player}", route: EXTERNAL`
    const at = `{ hash: "${hash}", including: "${hash}" }`
    return (await dev.query(`{ proof(${record}, at: ${at}) { header key nodes } }`)).proof
  }
  const { block } = await writer.adjust({ game: ARCADE, player, key: 'coins', by: 100 })
  const [absent, once] = [await proofAt(block), await proofAt(await reach(3))]
  await reach(1)

  const level = (value: number) => `${Buffer.from(GOAL.key).toString('hex')}100${value}000000`
  const tampers: Record<string, Tamper> = {
    'a changed value': (proof) => ({ ...proof, nodes: proof.nodes.map((item) => item.replace(level(1), level(3))) }),
    "an older block's true proof": () => once,
    'its nodes under the true header': (proof) => ({ ...proof, nodes: once.nodes }),
    'absence, by leaving the record out': (proof) => ({
      ...proof,
      nodes: proof.nodes.filter((item) => !item.includes(level(1))),
    }),
    'absence, as it once was': (proof) => ({ ...proof, nodes: absent.nodes }),
  }
  for (const [name, tamper] of Object.entries(tampers))
    await expect(buy(tamper), name).rejects.toMatchObject({ code: 'BAD_PROOF' })

  await expect(buy((proof) => proof)).rejects.toThrow('Reach level 3')
  await reach(3)
  expect(await buy((proof) => proof)).toEqual({ item: 'cola', coinsLeft: 70 })
})

describe('from a shell', () => {
  const write = (args: string[], input?: string) =>
    runCommand(['write', ...args, '--rpc', dev.rpcUrl], { env: { METASAVE_SECRET: '//Bob' }, input })

  test("a write is read back at its block, and watch shows players' bytes as text and a fork as it is", async () => {
    const watch = (...flags: string[]) => startCommand(['watch', '--url', dev.url, '--game', '1', ...flags])
    const [forPeople, asJson] = [watch('--snapshot'), watch('--json', '--player', PLAYER)]
    await eventually(() =>
      expect([forPeople, asJson].map(({ printed }) => /Watching/.test(printed.stderr))).toEqual([true, true]),
    )
    await dev.holdFinality()

    const value = '\x1b[2J\x9b0m\u202e\r\n#1 é'
    const lines = [
      { op: 'set', game: 1, player: PLAYER, key: { hex: '0xff07' }, value },
      { op: 'add', game: 1, key: 'Kills', amount: -2 },
    ]
    const written = await write(['batch', '-', '--json'], lines.map((line) => JSON.stringify(line)).join('\r\n'))
    const at = `{ including: "${JSON.parse(written.stdout).block.hash}" }`
    expect(await dev.query(`{ player(address: "${PLAYER}", game: 1, at: ${at}) { value { text } } }`)).toEqual({
      player: [{ value: { text: value } }],
    })
    await eventually(() =>
      expect([forPeople.printed.stdout, asJson.printed.stdout]).toEqual([
        expect.stringContaining('-2'),
        expect.stringContaining('CHANGES'),
      ]),
    )
    await dev.fork()
    await dev.releaseFinality()
    await eventually(() =>
      expect(forPeople.printed.stdout + asJson.printed.stdout).toMatch(/removed.*undone by a fork[^]*RETRACTED/),
    )

    const [people, json] = await Promise.all([forPeople.stop('SIGINT'), asJson.stop()])
    expect([people.status, json.status]).toEqual([0, 0])
    expect(people.stdout).toContain('#0  game 1  world  "Deaths" = 0\n')
    expect(people.stdout).toContain(String.raw`${PLAYER}  0xff07 = "\u001b[2J\u009b0m\u202e\r\n#1 é"`)
    expect(people.stdout).toContain('"Kills" = -2  (was 0)\n')
    expect(people.stdout + json.stdout).not.toMatch(/[^\P{C}\n]/u)
    expect(jsonLines(json.stdout)).toMatchObject([
      { kind: 'CHANGES', key: { base64: '/wc=' }, value: { text: value }, cursor: expect.any(String) },
      { kind: 'RETRACTED', value: null },
    ])
  })

  test('a mistake gets one line and exit code 1', async () => {
    const results = await Promise.all([
      write(['set', '0', 'Time', '-5', '--as', 'int32']),
      write(['add', '1', 'Kills', '1.5']),
      write(['batch', '-'], '{"op": "registerGame", "game": 5}\n{"op": "set", "game": 5, "key": "k"}'),
      runCommand(['watch', '--url', dev.url, '--after', 'nonsense']),
    ])
    expect(results).toMatchObject(
      [/Metasave\.InvalidAuthority/, /amount must be a whole number/, /Write 2: A value must be/, /cursor/].map(
        (message) => ({
          status: 1,
          stderr: expect.stringMatching(new RegExp(`^error: .*${message.source}.*\n$`)),
        }),
      ),
    )
  })
})
