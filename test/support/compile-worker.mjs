import { mkdirSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url))

/** A worker thread runs no TypeScript, so the embedded database needs this one file built. */
export default function compileWorker() {
  const target = path('lib/store/embedded/engine-worker.js')
  const entryPoints = [path('src/store/embedded/engine-worker.ts')]
  const { outputFiles } = buildSync({ entryPoints, format: 'cjs', platform: 'node', write: false })
  mkdirSync(dirname(target), { recursive: true })
  writeFileSync(`${target}.${process.pid}`, outputFiles[0].contents)
  renameSync(`${target}.${process.pid}`, target)
}
