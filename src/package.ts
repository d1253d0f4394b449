import { readFileSync } from 'node:fs'
import { join } from 'node:path'

/** A path inside the installed package, the same from `src` and from `lib`. */
export function packagePath(...parts: string[]): string {
  return join(__dirname, '..', ...parts)
}

export const VERSION = (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version
