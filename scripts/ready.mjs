// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { root, run, runNode } from './run.mjs'

const SOURCES = ['src', 'sdk', 'explorer', 'scripts/build', 'tsconfig.json', 'package-lock.json']
const OUTPUTS = new Set(['node_modules', 'dist'])
const BUILT = 'lib/.built'

function changedAt(path) {
  const stats = statSync(join(root, path), { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0
  const names = readdirSync(join(root, path)).filter((name) => !OUTPUTS.has(name))
  return Math.max(0, ...names.map((name) => changedAt(join(path, name))))
}

// npm writes its two lock files moments apart.
if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') - 5000) {
  console.error('Installing dependencies…')
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--loglevel=error'], { shell: process.platform === 'win32' })
}
if (!existsSync(join(root, BUILT)) || SOURCES.some((path) => changedAt(path) > changedAt(BUILT))) {
  console.error('Building…')
  // What an earlier build left of deleted sources would still be loaded.
  rmSync(join(root, 'lib'), { recursive: true, force: true })
  runNode('scripts/build.mjs')
}
