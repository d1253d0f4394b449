import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { manifests, playerAddress } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Write, Writer } from '../../src/writer'
import { eventually } from '../support/client'
import { jsonLines, runCommand, startCommand } from '../support/command'
import { startTestDev, type TestDev } from '../support/dev'

// One story, told in order: a game with data and no manifest gets one.
const PLAYERS = ['kate', 'zoë'].map((id) => playerAddress('test', id))
const MANIFEST = {
  format: 1,
  name: 'Racer \x1b[2J',
  keys: [
    { scope: 'PLAYER', key: 'lap:*', type: 'f32', unit: 's', better: 'LOWER', description: 'Zoë’s\nbest' },
    { scope: 'PLAYER', key: 'name', type: 'text' },
    { scope: 'PLAYER', key: 'xp', type: 'u64' },
    { scope: 'PLAYER', key: 'car', type: { struct: [['turbo', 'bool']] } },
  ],
}
const cwd = mkdtempSync(join(tmpdir(), 'metasave-manifest-'))
let dev: TestDev
let writer: Writer

const run = (...args: string[]) =>
  runCommand(args, { cwd, env: { METASAVE_URL: dev.url, RPC_URL: dev.rpcUrl, METASAVE_SECRET: '//Charlie' } })
const write = (...args: string[]) => run('write', ...args, '--player', PLAYERS[0])
const indexed = (hash: string) => dev.query(`{ world(game: 7, at: { including: "${hash}" }) { game } }`)

beforeAll(async () => {
  dev = await startTestDev({ finalityMs: 50 })
  writer = await Writer.connect({ rpc: dev.rpcUrl, account: 'Charlie' })
  await writer.registerGame({ game: 7 })
  const set = (player: string, key: string, value: Uint8Array | string | number): Write => ({
    op: 'set',
    game: 7,
    player,
    key,
    value,
  })
  const { block } = await writer.batch([
    set(PLAYERS[0], 'name', 'Kate'),
    set(PLAYERS[1], 'name', 'Zoë'),
    set(PLAYERS[0], 'lap:monza', manifests.encode('f32', 58.2)),
    set(PLAYERS[1], 'lap:spa', manifests.encode('f32', 59.9)),
    set(PLAYERS[1], 'xp', 5),
  ])
  await indexed(block.hash)
  const windowsText = `\ufeff${JSON.stringify(MANIFEST, null, 2).replaceAll('\n', '\r\n')}`
  writeFileSync(join(cwd, 'racer.json'), Buffer.from(windowsText, 'utf16le'))
})
afterAll(async () => {
  await writer.close()
  await dev.close()
  rmSync(cwd, { recursive: true })
})

test('draft proposes types from what is stored, and show says that there is no manifest yet', async () => {
  expect(JSON.parse((await run('manifest', 'draft', '7')).stdout).keys).toEqual([
    { scope: 'PLAYER', key: 'lap:*', type: 'f32' },
    { scope: 'PLAYER', key: 'name', type: 'text' },
    { scope: 'PLAYER', key: 'xp', type: 'i32' },
  ])
  expect(await run('manifest', 'show', '7')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('[NO_MANIFEST]'),
  })
})

test('check names mistakes with their place, and counts what would not fit', async () => {
  const check = (text: string) => runCommand(['manifest', 'check', '-'], { input: text })
  const withKey = (fields: object) => JSON.stringify({ format: 1, keys: [{ ...MANIFEST.keys[1], ...fields }] })
  expect([
    await check('{\r\n  "format": 1,\r\n}'),
    await check(withKey({ type: 'string' })),
    await check(withKey({ beter: 'LOWER' })),
  ]).toMatchObject([
    { status: 1, stderr: expect.stringContaining('line 3, column 1: expected a name') },
    { status: 1, stderr: expect.stringMatching(/keys\[0\]\.type: expected one of .*found "string"/) },
    { status: 0, stderr: expect.stringMatching(/keys\[0\]: the field "beter" is ignored.*"better"/) },
  ])
  const { stdout } = await run('manifest', 'check', 'racer.json', '--game', '7')
  expect(stdout).toContain(`1 of 5 would not fit.\n  keys[2] "xp" as u64: 1 of 1, such as "xp" = 5 of ${PLAYERS[1]}`)
})

test("publish stores a file in any encoding once, and show keeps a stranger's text as text", async () => {
  const published = JSON.parse((await run('manifest', 'publish', 'racer.json', '--game', '7', '--json')).stdout)
  expect(published).toMatchObject({ values: 5, misfits: 1 })
  await indexed(published.result.block.hash)
  expect((await run('manifest', 'publish', 'racer.json', '--game', '7')).stdout).toContain('nothing was written')
  expect(JSON.parse((await run('manifest', 'show', '7', '--json')).stdout)).toEqual(MANIFEST)
  const { stdout } = await run('manifest', 'show', '7')
  expect(stdout).toMatch(/^Game 7: Racer \\u001b\[2J\n[^]*\nplayer +lap:\* +f32 +s +lower +Zoë’s\\nbest\n/)
  expect(JSON.parse((await run('manifest', 'draft', '7')).stdout)).toEqual(MANIFEST)
})

test('write encodes by the types, and watch reads each block by its own manifest', async () => {
  expect(await write('set', '7', 'xp', '1.5')).toMatchObject({ status: 1, stderr: expect.stringContaining('u64') })
  await write('set', '7', 'car', '{"turbo": true}')
  expect((await write('adjust', '7', 'xp', '9007199254740993')).stdout).toContain('from 0 to 9007199254740993.')
  expect((await write('keep-best', '7', 'lap:monza', '59')).stdout).toContain('nothing was written')
  expect((await write('keep-best', '7', 'lap:monza', '57.1')).stdout).toContain('It beats 58.2.')

  const watch = (...flags: string[]) =>
    startCommand(['watch', '--url', dev.url, '--game', '7', '--scope', 'player', ...flags])
  const watchers = [watch('--from', '0'), watch('--from', '0', '--json'), watch('--snapshot')]
  await eventually(() => watchers.forEach(({ printed }) => expect(printed.stdout).toContain('57.1')))
  const [history, asJson, snapshot] = await Promise.all(watchers.map(async (watcher) => (await watcher.stop()).stdout))
  expect(history).toMatch(
    /"xp" = 5\n.*"car" = {"turbo":true}\n.*"xp" = 9007199254740993\n.*= 57\.1 {2}\(was 58\.2\)\n$/,
  )
  expect(jsonLines(asJson).filter(({ key }) => key.text === 'lap:monza')).toMatchObject([
    { data: null, number: '1114164429' },
    { data: 57.1, number: '57.1', previousData: 58.2, previousNumber: '58.2' },
  ])
  expect(snapshot).toMatch(/"lap:spa" = 59\.9\n.*"xp" = .* \[does not fit u64\]/)
})
