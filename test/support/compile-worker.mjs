import { mkdirSync, renameSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url))

/** A worker thread runs no TypeScript, so these files must be built. */
export default function compileWorker() {
  for (const name of ['store/embedded/engine-worker', 'store/voucher-thread', 'devnet/executor-thread']) {
    const target = path(`lib/${name}.js`)
    const entryPoints = [path(`src/${name}.ts`)]
    const { outputFiles } = buildSync({ entryPoints, format: 'cjs', platform: 'node', write: false })
    mkdirSync(dirname(target), { recursive: true })
    writeFileSync(`${target}.${process.pid}`, outputFiles[0].contents)
    renameSync(`${target}.${process.pid}`, target)
  }
}
