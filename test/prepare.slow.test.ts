// Runs npm on a clone with our own `prepare`, whose build and compiler only say that they ran.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { packagePath } from '../src/package'
import { scratchDirectory } from './support/scratch'

const FILES = {
  'clone/package.json': JSON.stringify({
    name: 'clone',
    version: '1.0.0',
    bin: { metasave: 'lib/main.js' },
    scripts: { prepare: 'node scripts/prepare.mjs' },
  }),
  'clone/scripts/build.mjs': `
    import fs from 'node:fs'
    fs.appendFileSync('../ran', 'build ')
    fs.mkdirSync('lib')
    fs.writeFileSync('lib/main.js', '#!/usr/bin/env node', { mode: 0o755 })
    fs.writeFileSync('lib/.built', '')`,
  'clone/node_modules/typescript/bin/tsc': "require('node:fs').appendFileSync('../ran', 'declarations')",
  'squid/package.json': JSON.stringify({ dependencies: { clone: 'file:../clone' } }),
}

test('npm builds a clone afresh to pack it, and leaves a current build alone when it links to it', () => {
  const folder = scratchDirectory()
  cpSync(packagePath('scripts'), join(folder, 'clone/scripts'), { recursive: true })
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), text)
  }
  function stepsOf(project: string, ...args: string[]): string {
    writeFileSync(join(folder, 'ran'), '')
    const flags = ['--offline', '--no-audit', '--silent', '--cache', join(folder, 'cache')]
    execFileSync('npm', [...flags, ...args], { cwd: join(folder, project), env: { PATH: process.env.PATH } })
    return readFileSync(join(folder, 'ran'), 'utf8')
  }

  expect(stepsOf('clone', 'run', 'prepare')).toBe('build declarations')
  expect(stepsOf('clone', 'exec', 'metasave')).toBe('')
  expect(stepsOf('squid', 'install')).toBe('declarations')
  expect(stepsOf('clone', 'pack')).toBe('build declarations')
})
