import { once } from 'node:events'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { playerAddress } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { loadBlake2 } from '../../src/decode/blake2'
import { Archive } from '../../src/devnet/archive'
import { packagePath } from '../../src/package'
import { Writer } from '../../src/writer'
import { clientOf, eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { startTripwire } from '../support/tripwire'

// These run the built command as a person would, one after another, in one folder.
const folder = mkdtempSync(join(tmpdir(), 'metasave-dev-'))
const commands: ReturnType<typeof startCommand>[] = []
let otherDatabase: Awaited<ReturnType<typeof startTripwire>>
let dev: Awaited<ReturnType<typeof startDev>>

function run(args: string[], main?: string) {
  // A developer's variables may well name another chain's database.
  const env = { DB_URL: `postgres://${otherDatabase.address}/other`, LOG_LEVEL: 'VERBOSE' }
  const command = startCommand(args, { main, cwd: folder, env })
  commands.push(command)
  return { ...command, output: () => command.printed.stdout + command.printed.stderr }
}

async function startDev(...flags: string[]) {
  const running = run(['dev', '--port', '0', '--rpc-port', '0', ...flags])
  await eventually(() => expect(running.output()).toContain('Ctrl-C'))
  const [url, rpc] = [/http:\/\/[\d.:]+/, /Chain +(ws:\S+)/].map((pattern) => pattern.exec(running.output())!.at(-1)!)
  return { ...running, url, rpc, ...clientOf(url) }
}

async function metasave(...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await runCommand(args, {
    cwd: folder,
    env: { RPC_URL: dev.rpc, METASAVE_URL: dev.url },
  })
  expect(status, stderr).toBe(0)
  return stdout
}

async function post(path: string, body: unknown, headers = {}): Promise<any> {
  return (await fetch(dev.url + path, { method: 'POST', body: JSON.stringify(body), headers })).json()
}

const describeDev = async (): Promise<any> => (await fetch(`${dev.url}/api/dev`)).json()

async function worldValue(game: number, key: string) {
  return (await dev.query(`{ world(game: ${game}, keys: ["${key}"]) { value { text int32 } } }`)).world[0]?.value
}

/** A page's blocks of code, with this chain's URLs in place of the defaults. */
function blocksOf(page: string, language: string): string[] {
  const text = readFileSync(packagePath(page), 'utf8')
    .replaceAll('http://127.0.0.1:4350', dev.url)
    .replaceAll('ws://127.0.0.1:9944', dev.rpc)
  return [...text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 'gs'))].map(([, block]) => block)
}

beforeAll(async () => {
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(packagePath(), join(folder, 'node_modules/metasave-indexer'), 'junction')
  otherDatabase = await startTripwire()
  dev = await startDev()
  // The demo games publish their manifests as they begin to play.
  for (const game of [0, 1]) {
    await eventually(async () =>
      expect((await dev.query(`{ manifest(game: ${game}) { game } }`)).manifest).not.toBeNull(),
    )
  }
})

afterAll(async () => {
  await Promise.all(commands.map((command) => command.stop('SIGKILL')))
  rmSync(folder, { recursive: true, maxRetries: 5 })
  expect(await otherDatabase.close(), 'connections to DB_URL').toBe(0)
})

test('the tutorial works as it is written', async () => {
  const blocks = (language: string) => blocksOf('docs/tutorial.md', language)
  const [read, register, rank, hold, fork, bind, ...untested] = blocks('sh')
  expect(untested).toEqual([])

  async function type(commands: string): Promise<any> {
    let answer
    for (const command of commands.split('\n')) {
      const curl = /^curl (\S+)(?: -H '(.+): (\S+)')? -d '(.*)'$/.exec(command)
      if (curl) {
        const [, url, header, value, body] = curl
        const response = await fetch(url, { method: 'POST', body, headers: header ? { [header]: value } : {} })
        answer = await response.json()
        expect(answer).not.toHaveProperty('errors')
      } else await metasave(...command.replace('npx metasave ', '').split(' '))
    }
    return answer
  }

  const counters = ['Deaths', 'Kills'].map((text) => ({ key: { text }, data: expect.any(Number) }))
  expect((await type(read)).data.world).toEqual(counters)
  writeFileSync(join(folder, 'garden.json'), blocks('json')[0])
  await type(register)
  await eventually(async () => {
    expect((await dev.query('{ world(game: 42, keys: ["rainfall"]) { data } }')).world).toEqual([{ data: 2.5 }])
  })

  writeFileSync(join(folder, 'garden.mjs'), blocks('js')[0])
  const garden = run([], 'garden.mjs')
  await eventually(async () => expect(Number((await type(rank)).data.ranking.places[0].score)).toBeGreaterThan(0))

  await type(hold)
  const { player } = (await describeDev()).demo
  await post('/api/dev/play', { action: 'kill' })
  await eventually(() => expect(garden.output()).toContain(`the flowers of ${player} now number 1.`))
  await type(fork)
  await eventually(() => expect(garden.output()).toContain('A fork took a kill back.'))
  expect(garden.child.exitCode).toBeNull()
  garden.child.kill()

  await type(bind)
  expect(readFileSync(join(folder, 'garden-keys.ts'), 'utf8')).toContain('flowers: keys.player<number')
})

test("the README's game arms players by their level, and its query has the answer that it shows", async () => {
  const player = playerAddress('readme', 'hero')
  const reach = (value: number) =>
    post('/api/dev/write', { account: 'Alice', writes: [{ op: 'set', game: 0, player, key: 'level', value }] })
  await reach(2)
  writeFileSync(join(folder, 'dungeon.mjs'), blocksOf('README.md', 'js')[0])
  const dungeon = run([], 'dungeon.mjs')
  await eventually(() => expect(dungeon.output()).toContain(`${player} enters our dungeon with a stick.`))
  await reach(3)
  await eventually(() => expect(dungeon.output()).toContain(`${player} enters our dungeon with a sword.`))
  expect(await dungeon.stop()).toMatchObject({ stderr: '' })

  const [query, shown] = blocksOf('README.md', 'graphql')[0].split('\n# ')
  // The bots play on, so the counts differ.
  const answer = JSON.parse(shown, (_, value) => (typeof value === 'number' ? expect.any(Number) : value))
  expect(await dev.query(query)).toEqual(answer.data)
})

test('the two games react to each other, for their bots and for a person', async () => {
  const { player } = (await describeDev()).demo
  expect(await Promise.all([1, 2, 3].map(() => post('/api/dev/play', { action: 'coin' })))).toEqual([{}, {}, {}])
  await eventually(async () => {
    const data = await dev.query(`{ player(address: "${player}", game: 1, keys: ["weapon"]) { value { text } } }`)
    expect(data.player).toEqual([{ value: { text: 'shotgun' } }])
  })
  await eventually(async () => expect(['rain', 'storm', 'snow']).toContain((await worldValue(0, 'Weather')).text))
  await eventually(() => expect(dev.output()).toMatch(/Player1 is at level \d+ in the platformer, and gets the/))
  expect(dev.output()).not.toContain('warning')
})

test("the routes write for this server's pages only, and name what is wrong", async () => {
  const writes = [{ op: 'set', game: 0, key: 'Motto', value: 'onward' }]
  for (const route of ['write', 'fork', 'finality', 'play']) {
    const { errors } = await post(`/api/dev/${route}`, { account: 'Alice', writes }, { origin: 'https://evil.example' })
    expect(errors[0].extensions.code).toBe('FORBIDDEN')
  }
  const refusals: [string, unknown, string][] = [
    ['write', { account: 'Eve', writes }, 'DISPATCH_FAILED'],
    ['write', { account: 'Mallory', writes }, 'BAD_SECRET'],
    ['write', { account: 'Eve', writes: [null] }, 'BAD_WRITE'],
    ['write', [], 'BAD_INPUT'],
    ['fork', { depth: 10_000 }, 'FORK_TOO_DEEP'],
    ['fork', { depth: -1 }, 'BAD_INPUT'],
    ['play', { action: 'coin', player: 'nobody' }, 'BAD_ADDRESS'],
  ]
  for (const [route, body, code] of refusals) {
    expect((await post(`/api/dev/${route}`, body)).errors[0].extensions.code).toBe(code)
  }
  expect(await worldValue(0, 'Motto')).toBeUndefined()

  const { block } = await post('/api/dev/write', { account: 'Alice', writes }, { origin: dev.url })
  const data = await dev.query(
    `{ world(game: 0, keys: ["Motto"], at: {including: "${block.hash}"}) { value { text } } }`,
  )
  expect(data.world).toEqual([{ value: { text: 'onward' } }])
})

test('200 writes at once land in order, and outlast kill -9 with their index', async () => {
  const { genesisHash } = await describeDev()
  const writer = await Writer.connect({ rpc: dev.rpc, account: 'Alice' })
  const values = Array.from({ length: 200 }, (_, index) => index)
  await Promise.all(values.map((value) => writer.set({ game: 0, key: 'Count', value })))
  dev.child.kill('SIGKILL')
  await Promise.all([dev.ended, writer.close()])

  dev = await startDev('--no-demo')
  expect(await describeDev()).toMatchObject({ genesisHash, demo: null })
  const { history } = await dev.query(
    '{ history(filter: {keys: ["Count"]}, first: 300) { changes { value { int32 } } } }',
  )
  expect(history.changes.map(({ value }: any) => value.int32)).toEqual(values)
  expect(await metasave('verify', '--data', '.metasave/dev')).toContain("equal the chain's storage")
})

test('--block-time keeps a write waiting for its block, and takes only seconds', async () => {
  const paced = await startDev('--no-demo', '--data', 'paced', '--block-time', '300')
  const rpc = async (method: string): Promise<any> => {
    const body = JSON.stringify({ id: 1, method })
    return ((await (await fetch(paced.rpc.replace('ws', 'http'), { method: 'POST', body })).json()) as any).result
  }
  const writing = runCommand(['write', 'set', '0', 'Tide', 'high', '--account', 'Alice', '--rpc', paced.rpc])
  await eventually(async () => expect(await rpc('author_pendingExtrinsics')).toHaveLength(1))
  expect(await rpc('dev_newBlock')).toMatchObject({ height: 2 })
  expect(await writing).toMatchObject({ status: 0 })
  await paced.stop()

  for (const seconds of ['0', '6000', '6s']) {
    const refused = await run(['dev', '--port', '0', '--rpc-port', '0', '--block-time', seconds]).ended
    expect(refused.stderr).toBe(`error: --block-time "${seconds}": expected seconds, from 0.1 to 300. [BAD_SETTING]\n`)
  }
})

test('--reset is refused while the chain runs', async () => {
  const second = run(['dev', '--reset', '--port', '0', '--rpc-port', '0'])
  expect((await second.ended).status).toBe(1)
  expect(second.output()).toContain('Another process is using')
  expect((await worldValue(0, 'Count')).int32).toBe(199)
})

test('Ctrl-C stops it cleanly, --reset makes another chain, and a port in use is named', async () => {
  const { genesisHash } = await describeDev()
  dev.child.kill('SIGINT')
  expect((await dev.ended).status).toBe(0)
  expect(dev.output()).not.toMatch(/warning|error/)

  const holder = createServer().listen(0, '127.0.0.1')
  await once(holder, 'listening')
  const { port } = holder.address() as AddressInfo
  const refused = run(['dev', '--reset', '--port', '0', '--rpc-port', String(port)])
  expect((await refused.ended).status).toBe(1)
  holder.close()
  expect(refused.output()).toMatch(new RegExp(`error: Port ${port} .* is in use.*--rpc-port. \\[PORT_IN_USE]\n$`))

  expect(existsSync(join(folder, '.metasave/dev/pgdata'))).toBe(false)
  await loadBlake2()
  const archive = new Archive(join(folder, '.metasave/dev/chain/chain.journal'))
  expect(archive.best.height).toBe(0)
  expect(archive.best.hash).not.toBe(genesisHash)
  archive.close()
})
