import { existsSync, readdirSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { root, runNode } from './run.mjs'

const SOURCES = ['src', 'sdk', 'explorer', 'scripts/build', 'tsconfig.json', 'package-lock.json']
const OUTPUTS = new Set(['node_modules', 'dist'])
const BUILT = 'lib/.built'

export function changedAt(path) {
  const stats = statSync(join(root, path), { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0
  const names = readdirSync(join(root, path)).filter((name) => !OUTPUTS.has(name))
  return Math.max(0, ...names.map((name) => changedAt(join(path, name))))
}

export const isBuildStale = () =>
  !existsSync(join(root, BUILT)) || SOURCES.some((path) => changedAt(path) > changedAt(BUILT))

export function buildAfresh() {
  console.error('Building…')
  // What an earlier build left of deleted sources would still be loaded, or shipped.
  rmSync(join(root, 'lib'), { recursive: true, force: true })
  runNode('scripts/build.mjs')
}
