import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { packagePath } from '../src/package'

/** A part imports only from the rows above its own. docs/architecture.md explains the order. */
const LAYERS = [
  ['errors', 'printable', 'cut-text', 'defined'],
  ['log', 'metrics', 'package', 'file-faults', 'text-limit', 'async', 'model', 'types'],
  ['progress-line', 'text-file'],
  ['chain'],
  ['decode', 'store'],
  ['redaction'],
  ['heads', 'writer'],
  ['request'],
  ['subject', 'graphql'],
  ['indexer', 'api'],
  ['chronicle', 'processor'],
  ['subjects/*'],
  ['subjects/*/api'],
  ['subjects/*/index', 'node-proxy', 'reactions', 'saves', 'squids'],
  ['devnet', 'monitor', 'recorder', 'export', 'squid', 'settings'],
  ['service'],
  ['cli', 'index', 'testing'],
]

/** The files that may import a module which its package does not export. */
const ADAPTERS = [
  'decode/subsquid-internals.ts',
  'graphql/openreader-bundle.ts',
  'processor/subsquid-internals.ts',
  'store/entities.ts',
]

const isGenerated = (file: string) => /^(model|types)\//.test(file)

/** What each file of `src` imports: types, and what it loads later, too. */
const IMPORTS = new Map(
  readdirSync(packagePath('src'), { recursive: true, encoding: 'utf8' })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('.ts') && !isGenerated(file))
    .map((file) => {
      const { importedFiles } = ts.preProcessFile(readFileSync(packagePath('src', file), 'utf8'), true, true)
      return [file, importedFiles.map(({ fileName }) => fileName)]
    }),
)

function ownImportsOf(file: string): string[] {
  return (IMPORTS.get(file) ?? [])
    .filter((name) => name.startsWith('.'))
    .map((name) => posix.join(posix.dirname(file), name).replace(/\.js$/, ''))
    .map((path) => (existsSync(packagePath('src', `${path}.ts`)) ? `${path}.ts` : `${path}/index.ts`))
}

/** The subjects' queries are one part, since their types refer to each other. */
function partOf(file: string): string {
  const [folder, subject, inner] = file.replace(/\.ts$/, '').split('/')
  if (folder !== 'subjects') return folder
  return inner === 'api' || inner === 'index' ? `subjects/*/${inner}` : `subjects/${subject}`
}

function layerOf(part: string): number {
  const rowOf = (name: string) => LAYERS.findIndex((row) => row.includes(name))
  return rowOf(part) < 0 && part.startsWith('subjects/') ? rowOf('subjects/*') : rowOf(part)
}

test('every part of the source has its layer', () => {
  const parts = new Set([...IMPORTS.keys()].map(partOf))
  expect(parts).toContain('subjects/metasave')
  expect([...parts].filter((part) => layerOf(part) < 0)).toEqual([])
})

test('imports run one way', () => {
  const backward = [...IMPORTS.keys()].flatMap((file) =>
    ownImportsOf(file)
      .filter((other) => partOf(other) !== partOf(file) && layerOf(partOf(other)) >= layerOf(partOf(file)))
      .map((other) => `${file} imports ${other}`),
  )
  expect(backward).toEqual([])
})

test('test/ mirrors src/', () => {
  const ofNoPart = ['compat', 'external', 'fixtures', 'sdk', 'simulation', 'support']
  const foldersOf = (...path: string[]) =>
    readdirSync(packagePath('test', ...path), { withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ name }) => posix.join(...path, name))
  const folders = [...foldersOf(), ...foldersOf('subjects')].filter((folder) => !ofNoPart.includes(folder))
  const isInSource = (folder: string) => [folder, `${folder}.ts`].some((name) => existsSync(packagePath('src', name)))
  expect(folders.filter((folder) => !isInSource(folder))).toEqual([])
})

test('no file imports itself by way of others', () => {
  const cycles: string[] = []
  const done = new Set<string>()
  const visit = (file: string, path: string[]): void => {
    if (path.includes(file)) return void cycles.push([...path.slice(path.indexOf(file)), file].join(' → '))
    if (done.has(file)) return
    for (const other of ownImportsOf(file)) visit(other, [...path, file])
    done.add(file)
  }
  for (const file of IMPORTS.keys()) visit(file, [])
  expect(cycles).toEqual([])
})

test("only the adapters import a library's private modules", () => {
  const isPrivate = (name: string) => /^[^.].*\/(lib|dist|build|cjs|src)(\/|$)/.test(name)
  const reaching = [...IMPORTS].filter(([, names]) => names.some(isPrivate)).map(([file]) => file)
  expect(reaching.sort()).toEqual(ADAPTERS)
})
