import { existsSync, readFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { packagePath, VERSION } from '../package'

interface Lockfile {
  packages?: Record<string, { resolved?: string }>
}

/**
 * What a new project depends on to get this very package. A clone, a tarball or a git URL is named as such, since the
 * registry may hold something else under the same name and version, or nothing.
 */
export function ownSpecifier(folder = packagePath()): string {
  const modules = dirname(folder)
  if (basename(modules) !== 'node_modules') return `file:${folder}`

  // npm records here where it took each package from.
  const lockfile = join(modules, '.package-lock.json')
  const { packages } = existsSync(lockfile) ? (JSON.parse(readFileSync(lockfile, 'utf8')) as Lockfile) : {}
  const origin = packages?.[`node_modules/${basename(folder)}`]?.resolved ?? ''
  if (origin.startsWith('file:')) return `file:${resolve(modules, '..', origin.slice('file:'.length))}`
  return /^git[+:]/.test(origin) ? origin : `^${VERSION}`
}
