import { execFileSync, spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, renameSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { packagePath } from '../../src/package'

const COMMITS = { '0.1.0': '546425e' }
/** What those releases load to run `start` and `serve`, and today's version does not install. */
const DROPPED = ['smol-toml@1.9.1']

/** The folder of a release, built from git's history against today's dependencies, and kept between runs. */
export function builtRelease(version: keyof typeof COMMITS): string {
  const cache = packagePath('node_modules/.cache/metasave')
  const folder = join(cache, `release-${COMMITS[version]}`)
  if (existsSync(folder)) return folder
  if (spawnSync('git', ['cat-file', '-e', COMMITS[version]], { cwd: packagePath() }).status !== 0)
    throw new Error(
      `${version} is built from commit ${COMMITS[version]}, which git does not find here. Use a clone with its history: git fetch --unshallow`,
    )
  mkdirSync(cache, { recursive: true })
  execFileSync('npm', ['install', '--prefix', cache, '--no-save', '--ignore-scripts', ...DROPPED])
  const draft = mkdtempSync(`${folder}-`)
  const parts = ['package.json', 'tsconfig.json', 'schema.graphql', 'src', 'db', 'scripts', 'sdk/typescript']
  const input = execFileSync('git', ['archive', COMMITS[version], ...parts], { cwd: packagePath(), maxBuffer: 2 ** 28 })
  execFileSync('tar', ['-x', '-C', draft], { input })
  symlinkSync(packagePath('node_modules'), join(draft, 'node_modules'))
  execFileSync(process.execPath, ['scripts/build.mjs', 'sdk', 'server'], { cwd: draft })
  renameSync(draft, folder)
  return folder
}
