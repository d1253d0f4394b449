import { readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, join, relative } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { packagePath } from '../../../src/package'

const SOURCE = packagePath('squids/ink/src')
const { dependencies } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'))

test('the ink! squid imports only the public squid API, and libraries that the package installs', () => {
  const outside = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
    // The generator always writes marshal.ts, which no entity here uses.
    .filter((file) => file.endsWith('.ts') && !file.endsWith('marshal.ts'))
    .flatMap((file) =>
      ts
        .preProcessFile(readFileSync(join(SOURCE, file), 'utf8'), true, true)
        .importedFiles.map(({ fileName }) => fileName)
        .filter((name) => !name.startsWith('.') || relative('.', join(dirname(file), name)).startsWith('..')),
    )
  const isLibrary = (name: string) =>
    isBuiltin(name) || (/^(@[^/]+\/)?[^/]+/.exec(name)![0] in dependencies && !/\/(lib|cjs|src)\//.test(name))
  expect([...new Set(outside)].filter((name) => !isLibrary(name))).toEqual(['metasave-indexer/squid'])
})
