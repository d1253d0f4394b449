import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import { generateModel } from '../../src/squids/codegen'
import { runCommand } from '../support/command'
import { scratchDirectory } from '../support/scratch'

const PLAYER = `"""
One who plays.
In two lines.
"""
type Player @entity {
  id: ID!
  rank: Rank!
  gear: [Gear!]
  scores: [Score!]! @derivedFrom(field: "player")
}
enum Rank { LOW HIGH }
type Sword { edge: BigInt! }
type Bow { made: DateTime }
union Gear = Sword | Bow
`
const SCORE = 'type Score @entity @index(fields: ["player", "points"]) { id: ID! player: Player! points: Int! }\n'

function projectOf(files: Record<string, string | Buffer>): string {
  const project = scratchDirectory()
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(project, name)), { recursive: true })
    writeFileSync(join(project, name), content)
  }
  return project
}

function modelIn(project: string): Record<string, string> {
  const model = join(project, 'src/model')
  const names = readdirSync(model, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ts'))
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(model, name), 'utf8')]))
}

function generated(files: Record<string, string>): string {
  const project = projectOf(files)
  generateModel(project)
  return project
}

test.each<Record<string, string>>([
  { 'schema.graphql': PLAYER + SCORE },
  { 'schema/player.graphql': PLAYER, 'schema/score.gql': SCORE, 'schema/notes.txt': 'Not a schema.' },
])("the command writes the model that Subsquid's generator does: %#", async (files) => {
  const [ours, theirs] = [projectOf(files), projectOf(files)]
  const generator = packagePath('node_modules/@subsquid/typeorm-codegen/lib/main.js')
  execFileSync(process.execPath, [generator], { cwd: theirs })
  expect(await runCommand(['codegen'], { cwd: ours })).toMatchObject({ status: 0, stderr: '' })
  expect(modelIn(ours)).toEqual(modelIn(theirs))
  expect(Object.keys(modelIn(ours))).toEqual(expect.arrayContaining(['index.ts', 'generated/marshal.ts']))
})

test('a byte-order mark and CRLF change nothing', () => {
  const windows = `\uFEFF${(PLAYER + SCORE).replaceAll('\n', '\r\n')}`
  expect(modelIn(generated({ 'schema.graphql': windows }))).toEqual(
    modelIn(generated({ 'schema.graphql': PLAYER + SCORE })),
  )
})

test("it drops what the schema has lost, and touches neither the user's files nor those that stay the same", () => {
  const own = { 'index.ts': "export * from './generated'\nexport * from './own'\n", 'own.ts': 'export const a = 1\n' }
  const project = generated({
    'schema.graphql': `${PLAYER + SCORE} type Lost @entity { id: ID! }`,
    'src/model/index.ts': own['index.ts'],
    'src/model/own.ts': own['own.ts'],
  })
  const same = join(project, 'src/model/generated/score.model.ts')
  utimesSync(same, 0, 0)
  writeFileSync(join(project, 'schema.graphql'), PLAYER + SCORE)
  generateModel(project)
  expect(modelIn(project)).toEqual({ ...modelIn(generated({ 'schema.graphql': PLAYER + SCORE })), ...own })
  expect(statSync(same).mtimeMs).toBe(0)
})

test.each<[string | Buffer, RegExp]>([
  ['type A @entity {\n  id: ID!\n  n Int\n}', /schema\.graphql, line 3: Syntax Error: Expected ":"/],
  ['type A @entity { id: ID! b: Missing }', /schema\.graphql: Unknown type "Missing"/],
  ['type A @entity { id: Int! }', /schema\.graphql: .*A\.id/],
  ['type A @entity { id: ID! } type B @entity { id: ID! n: [BigInt] }', /schema\.graphql: Property B\.n has unsup/],
  ['', /schema\.graphql, line 1: Syntax Error/],
  [Buffer.from(`\uFEFF${SCORE}`, 'utf16le'), /Save the file as UTF-8/],
])('a bad schema is named with its fault, and the old model stays: %#', (schema, message) => {
  const project = generated({ 'schema.graphql': PLAYER + SCORE })
  const before = modelIn(project)
  writeFileSync(join(project, 'schema.graphql'), schema)
  expect(() => generateModel(project)).toThrow(
    expect.objectContaining({ code: 'BAD_SCHEMA', message: expect.stringMatching(message) }),
  )
  expect(modelIn(project)).toEqual(before)
})

test('the command names the bad file of a folder, and a project that has no schema', async () => {
  const project = projectOf({ 'schema/player.graphql': PLAYER, 'schema/score.graphql': '\ntype {' })
  expect(await runCommand(['codegen', project])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: .*score\.graphql, line 2: .*\[BAD_SCHEMA\]\n$/),
  })
  rmSync(join(project, 'schema'), { recursive: true })
  expect(await runCommand(['codegen', project])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('[NO_SCHEMA]'),
  })
  expect(readdirSync(project)).toEqual([])
})
