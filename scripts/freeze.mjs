// Writes test/compat/releases/VERSION from the built code, for every later version to be held to. Needs PostgreSQL.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, run, runNode } from './run.mjs'

const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
if (existsSync(join(root, 'test/compat/releases', version)) && !process.argv.includes('--unreleased')) {
  console.error(`Version ${version} is frozen already. Raise the version, or pass --unreleased if nobody has it yet.`)
  process.exit(1)
}
runNode('scripts/build.mjs')
run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/compat/freeze.config.mjs'], {
  env: { ...process.env, REQUIRE_POSTGRES: '1' },
})
