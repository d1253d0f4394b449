import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { packagePath, VERSION } from '../../src/package'
import { initProject } from '../../src/squids/init'
import { ownSpecifier } from '../../src/squids/own-specifier'
import { runCommand } from '../support/command'
import { scratchDirectory } from '../support/scratch'

const manifestIn = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
const listing = (folder: string) => readdirSync(folder, { recursive: true }).sort()

test('init writes a whole project, which depends on this copy and on its versions of the libraries', async () => {
  const cwd = scratchDirectory()
  const { status, stdout } = await runCommand(['init', 'games/My Squid'], { cwd })
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('npm test') })
  const project = join(cwd, 'games/My Squid')
  expect(listing(project)).toEqual([
    '.gitignore',
    'metasave.toml',
    'package.json',
    'schema.graphql',
    'src',
    'src/main.ts',
    'src/model',
    'src/model/generated',
    'src/model/generated/dailyTotal.model.ts',
    'src/model/generated/index.ts',
    'src/model/generated/marshal.ts',
    'src/model/index.ts',
    'test',
    'test/totals.test.mjs',
    'tsconfig.json',
  ])

  const { name, dependencies, devDependencies } = manifestIn(project)
  const { 'metasave-indexer': own, ...libraries } = { ...dependencies, ...devDependencies }
  expect({ name, own }).toEqual({ name: 'my-squid', own: `file:${packagePath()}` })
  const ours = manifestIn(packagePath())
  expect({ ...ours.dependencies, ...ours.devDependencies }).toMatchObject(libraries)
})

test.each([
  ['a", "scripts": {"x": "y"}, "b', 'a-scripts-x-y-b'],
  ["$& `it's` ${x}\n", 'it-s-x'],
  ['игра', 'squid'],
])('a folder named %j gives only the name %s', (folder, name) => {
  const [plain, odd] = ['plain', folder].map((last) => join(scratchDirectory(), last))
  for (const project of [plain, odd]) initProject(project)
  expect(manifestIn(odd)).toEqual({ ...manifestIn(plain), name })
})

test.each(['package.json', '.gitignore', 'src/main.ts', 'src/model/own.ts', 'test'])(
  'nothing is written beside %s',
  (name) => {
    const project = scratchDirectory()
    mkdirSync(dirname(join(project, name)), { recursive: true })
    writeFileSync(join(project, name), 'mine')
    const before = listing(project)
    expect(() => initProject(project)).toThrow(expect.objectContaining({ code: 'PROJECT_EXISTS' }))
    expect(listing(project)).toEqual(before)
    expect(readFileSync(join(project, name), 'utf8')).toBe('mine')
  },
)

test('a link to nowhere and a file as the folder are refused, and other files may stay', () => {
  const [linked, used] = [scratchDirectory(), scratchDirectory()]
  symlinkSync(join(linked, 'elsewhere'), join(linked, 'metasave.toml'))
  expect(() => initProject(linked)).toThrow(/already has metasave\.toml/)

  writeFileSync(join(used, 'README.md'), 'mine')
  expect(() => initProject(join(used, 'README.md'))).toThrow(/README\.md is a file/)
  initProject(used)
  expect(listing(used)).toEqual(expect.arrayContaining(['README.md', 'package.json']))
})

test('an installed copy is named by where it came from', () => {
  const root = scratchDirectory()
  const installed = join(root, 'node_modules/metasave-indexer')
  mkdirSync(installed, { recursive: true })
  const from = (resolved: string) => {
    const packages = { 'node_modules/metasave-indexer': { resolved } }
    writeFileSync(join(root, 'node_modules/.package-lock.json'), JSON.stringify({ packages }))
    return ownSpecifier(installed)
  }
  expect(ownSpecifier(installed)).toBe(`^${VERSION}`)
  expect(from('https://registry.example/metasave-indexer.tgz')).toBe(`^${VERSION}`)
  expect(from('file:packs/ours.tgz')).toBe(`file:${join(root, 'packs/ours.tgz')}`)
  expect(from('git+ssh://git@git.example/indexer.git#abc')).toBe('git+ssh://git@git.example/indexer.git#abc')
})
