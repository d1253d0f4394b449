import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createJiti } from 'jiti'
import { Metasave, MetasaveError, WITHHELD } from 'metasave-indexer/client'
import ts from 'typescript'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { outlineOf } from '../../src/cli/bindings/outline'
import { typescriptBindings } from '../../src/cli/bindings/typescript'
import { readManifestFile } from '../../src/cli/manifest/file'
import { packagePath } from '../../src/package'
import { Writer } from '../../src/writer'
import { eventually } from '../support/client'
import { runCommand } from '../support/command'
import { startTestDev, type TestDev } from '../support/dev'
import { ALL, AWKWARD, GAME, KATE, PUBLISH } from './awkward-manifest'

const RIGHT = [
  `const lap: number | null = await player.lap('monza').of(kate).get(metasave)`,
  `const xp: bigint = (await player.xp.of(kate).adjust(writer, { by: 1n, max: 9n }, { finality: 'BEST' })).value`,
  `const count: number = (await player.lapCount.of(kate).adjust(writer, { by: 1 })).previous`,
  `const hash: string | undefined = (await player.lap('spa').of(kate).keepBest(writer, 1))?.block.hash`,
  `const score: bigint = (await player.xp.ranking(metasave, { show: [player.name] })).places[0].score`,
  `const mood: 'Asleep' | 'Angry' | undefined = world.boss.in(metasave.live(world.boss.filter))?.mood`,
  `const flag: boolean | null = await internal.player.name.of(kate).get(metasave)`,
  `const block = (await world.boss.set(writer, boss, { finality: 'FINALIZED' })).block.height`,
  `await writer.batch([world.boss.write(boss), world.class.write(1), world.proto.write(1), world.得点.write(1)])`,
  `await metasave.check(kate, [player.lap('monza').is('LTE', 60.5), player.name.is('EXISTS')])`,
  `await world.boss.remove(writer)`,
]
const WRONG = [
  `player.xpp`,
  `world.xp`,
  `player.secret`,
  `player.lap.of(kate)`,
  `player.xp.get(metasave)`,
  `player.xp.of(kate).set(writer, 1)`,
  `player.lap('spa').of(kate).set(writer, '59.9')`,
  `player.lap('spa').of(kate).adjust(writer, { by: 1 })`,
  `player.name.of(kate).keepBest(writer, 'Kate')`,
  `player.name.of(kate).set(writer, 'Kate', { finality: 'SOON' })`,
  `player.name.ranking(metasave)`,
  `player.name.is('GT', 'Kate')`,
  `internal.player.name.of(kate).set(writer, 'Kate')`,
  `world.boss.write({ ...boss, mood: 'Happy' })`,
  `world.boss.write({ ...boss, at: [1, 2] })`,
  `world.boss.write({ hp: 1 })`,
  `const text: string | null = await player.xp.of(kate).get(metasave)`,
  `const sure: bigint = await player.xp.of(kate).get(metasave)`,
]
const OPENING = [
  `import type { Writer } from '${packagePath('src/writer/index.js').replaceAll('\\', '/')}'`,
  `import type { Metasave } from 'metasave-client'`,
  `import { internal, player, world, type WorldBoss } from './awkward.js'`,
  `declare const metasave: Metasave, writer: Writer, kate: string, boss: WorldBoss`,
]

const cwd = mkdtempSync(join(tmpdir(), 'metasave-bindings-'))
let dev: TestDev
let writer: Writer
let metasave: Metasave
let bound: any

const bindings = (...args: string[]) => runCommand(['bindings', ...args], { cwd, env: { METASAVE_URL: dev.url } })
const after = ({ block }: { block: { hash: string } }) => ({ at: { including: block.hash } })

beforeAll(async () => {
  dev = await startTestDev({ finalityMs: 50 })
  metasave = new Metasave(dev.url)
  writer = await Writer.connect({ rpc: dev.rpcUrl, account: 'Charlie' })
  await metasave.world(GAME, after(await writer.batch(PUBLISH)))
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(packagePath('sdk/typescript'), join(cwd, 'node_modules/metasave-client'), 'junction')
  expect(await bindings(`${GAME}`, '--lang', 'ts', '--out', 'awkward.ts')).toMatchObject({ status: 0, stdout: '' })
  bound = await createJiti(join(cwd, 'game.mjs'), { fsCache: false }).import('./awkward.ts')
})
afterAll(async () => {
  await writer.close()
  await dev.close()
  rmSync(cwd, { recursive: true })
})

test('right uses compile, as does the example, and each wrong one fails on its own line', () => {
  const uses = join(cwd, 'uses.mts')
  const lines = [...OPENING, ...RIGHT, ...WRONG]
  writeFileSync(uses, lines.join('\n'))
  const example = ['racer.ts', 'rpg.ts'].map((file) => packagePath('examples/racer-rpg', file))
  const program = ts.createProgram([uses, ...example], {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    types: ['node'],
    typeRoots: [packagePath('node_modules/@types')],
    // A quick build writes no declarations.
    paths: { 'metasave-indexer': [packagePath('src/writer/index.ts')] },
  })
  const faults = [uses, join(cwd, 'awkward.ts'), ...example]
    .map((file) => program.getSourceFile(file)!)
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start }) => file!.text.split('\n')[file!.getLineAndCharacterOfPosition(start!).line])
  expect([...new Set(faults)]).toEqual(WRONG)
})

test("descriptions are doc comments, and a stranger's text stays inside them", () => {
  const code = readFileSync(join(cwd, 'awkward.ts'), 'utf8')
  expect(code).toContain('   * Best lap on a track\n   * "lap:*": f32, in s, lower is better.\n   */\n  lap: ')
  expect(code).toContain('BROKEN')
  expect(ts.transpile(code, { removeComments: true, target: ts.ScriptTarget.ES2022 })).not.toContain('BROKEN')
  expect(code.replaceAll('\n', '')).not.toMatch(/@|[\p{C}\p{Zl}\p{Zp}]/u)
})

test('every key has an accessor of its own, whatever the order of the manifest', () => {
  const keysOf = (scope: object) => Object.values(scope).map((key) => (key.key ? key : key('*')).key)
  const declared = (scope: string) =>
    AWKWARD.keys.filter((each) => each.scope === scope && !('route' in each)).map(({ key }) => key)
  expect(keysOf(bound.world).sort()).toEqual(declared('WORLD').sort())
  expect(keysOf(bound.player).sort()).toEqual(declared('PLAYER').sort())
  expect([bound.world.aB.key, bound.world.zoe.key, bound.world._1st.key]).toEqual(['aB', 'Zoë', '1st'])

  writeFileSync(join(cwd, 'reversed.json'), JSON.stringify({ ...AWKWARD, keys: AWKWARD.keys.toReversed() }))
  const outline = outlineOf(GAME, readManifestFile(join(cwd, 'reversed.json')).manifest)
  expect(typescriptBindings(outline, 'metasave-client')).toBe(readFileSync(join(cwd, 'awkward.ts'), 'utf8'))
})

test('what is written reads back the same, from the server and from a view', async () => {
  const { world, player, internal } = bound
  const wide = Object.entries(ALL).flatMap(([type, data]) =>
    /^[ui](64|128)/.test(type) ? [[type, BigInt(data as string)]] : [],
  )
  const values = [
    [world.all, { ...ALL, ...Object.fromEntries(wide), bytes: Uint8Array.of(0, 255) }],
    [world.boss, { hp: 9, at: [1, 2.5, 59.9], mood: 'Angry', loot: [null, 2n ** 60n], ['__proto__']: 'own' }],
    [world.key('$&'), Uint8Array.of(1)],
    [player.note.of(KATE), 'a JSON string'],
    [player.wrapped.of(KATE), { hex: '0x00' }],
    [player.name.of(KATE), 'Kate'],
    [internal.player.name.of(KATE), false],
  ]
  const view = metasave.live({ games: [GAME] })
  onTestFinished(() => view.close())
  expect(await world.boss.get(metasave)).toBeNull()
  const written = after(await writer.batch(values.map(([entry, value]) => entry.write(value))))
  for (const [entry, value] of values) {
    expect(await entry.get(metasave, written)).toEqual(value)
    await eventually(() => expect(entry.in(view)).toEqual(value))
  }
  expect(world.key('$&').key).toBe('$&')
  expect(player.name.from(view.entries())).toBe('Kate')
  await dev.sql("update store.change_rows set value = $1 where key = 'boss'", [Buffer.from(WITHHELD)])
  await expect(world.boss.get(metasave)).rejects.toMatchObject({ code: 'VALUE_WITHHELD' })
  expect(await world.boss.get(metasave, after(await world.boss.remove(writer)))).toBeNull()
})

test('numbers are adjusted, kept, ranked and compared by their type', async () => {
  const { xp, lap, lapCount } = bound.player
  expect(await xp.of(KATE).adjust(writer, { by: 2n ** 53n + 1n })).toMatchObject({ value: 2n ** 53n + 1n })
  expect(await lapCount.of(KATE).adjust(writer, { by: 2 })).toMatchObject({ previous: 0, value: 2 })
  const written = after(await lap('spa').of(KATE).keepBest(writer, 59.9))
  expect((await xp.ranking(metasave, written)).places).toMatchObject([{ player: KATE, score: 2n ** 53n + 1n }])
  const conditions = [lap('spa').is('LTE', 59.9), lap('spa').is('LT', 59.9), xp.is('GT', 2n ** 53n), xp.is('ABSENT')]
  expect((await metasave.check(KATE, conditions, written)).results).toEqual([true, false, true, false])
})

test('a write that would mean something else is refused', async () => {
  const { lap, lapCount } = bound.player
  await expect(lap('count').of(KATE).set(writer, 1.5)).rejects.toMatchObject({ code: 'BAD_KEY' })
  await expect(lapCount.of(KATE).set(writer, -1)).rejects.toMatchObject({ code: 'BAD_VALUE' })
  expect(() => lapCount.of(undefined)).toThrow(
    expect.objectContaining({ name: MetasaveError.name, code: 'BAD_ADDRESS' }),
  )
})

test('a key that has since got another type reads as null', async () => {
  const keys = ['boss', 'one u64', 'one f32'].map((key) => ({ scope: 'WORLD', key, type: 'text' }))
  const written = await writer.batch([
    { ...PUBLISH[1], value: { json: { format: 1, keys } } } as never,
    ...keys.map(({ key }) => ({ op: 'set' as const, game: GAME, key, value: 'text' })),
  ])
  for (const entry of [bound.world.boss, bound.world.oneU64, bound.world.oneF32])
    expect(await entry.get(metasave, after(written))).toBeNull()
})

test.each([
  [['9', '--lang', 'ts'], 'Game 9 has no manifest'],
  [['racer', '--lang', 'ts'], 'The game'],
  [['7'], '--lang'],
  [['7', '--lang', 'ts', '--file', 'none.json'], 'there is no such file'],
  [['7', '--lang', 'ts', '--out', 'none/racer.ts'], 'its directory does not exist'],
])('bindings %j names the mistake', async (args, message) => {
  expect(await bindings(...args)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining(message) })
})
