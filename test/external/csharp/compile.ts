import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'

export type Target = 'desktop' | 'webgl'

const PACKAGE = join(__dirname, '../../../sdk/unity')
const DRIVER = ['Driver.cs', 'Checks.cs', 'TypedChecks.cs', 'VerifiedChecks.cs', 'MainThread.cs']

function sourcesIn(folder: string): string[] {
  const names = readdirSync(join(PACKAGE, folder), { recursive: true, encoding: 'utf8' })
  return names.filter((name) => name.endsWith('.cs')).map((name) => join(PACKAGE, folder, name))
}

/** Several test files run the same program, so the last one is kept under a digest of all that went into it. */
export function compileDriver(target: Target, program: string): void {
  // Mono's compiler ends at C# 7.2, all of which Unity 2019.4's C# 7.3 takes.
  const flags = ['-langversion:7.2', '-warnaserror']
  const sources = [...sourcesIn('Runtime'), ...DRIVER.map((name) => join(__dirname, name))]
  if (target === 'webgl') {
    flags.push('-define:UNITY_2019_4_OR_NEWER;UNITY_WEBGL')
    sources.push(join(__dirname, 'UnityStandIn.cs'), ...sourcesIn('Samples~'))
  }
  const inputs = JSON.stringify([flags, sources.map((source) => readFileSync(source, 'utf8'))])
  const digest = createHash('sha256').update(inputs).digest('hex')
  const cache = join(__dirname, 'dist', target)
  const kept = join(cache, digest)
  if (existsSync(kept)) return copyFileSync(kept, program)

  execFileSync('mcs', [...flags, `-out:${program}`, ...sources], { stdio: 'inherit' })
  mkdirSync(cache, { recursive: true })
  for (const name of readdirSync(cache)) if (!name.startsWith(digest)) rmSync(join(cache, name), { force: true })
  // Another test file may be doing the same, and must not find half a program.
  copyFileSync(program, `${kept}.${process.pid}`)
  renameSync(`${kept}.${process.pid}`, kept)
}
