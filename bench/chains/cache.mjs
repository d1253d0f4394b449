// Finds a chain by its name, and makes it on first use. `CHAINS` lists folders, as `PATH` does, whose recordings are
// used in place of made ones: NAME.jsonl.gz.
import { existsSync } from 'node:fs'
import { delimiter, join, resolve } from 'node:path'
import { build } from 'esbuild'
import { root } from '../../scripts/run.mjs'
import { cachedFolder } from '../cache.mjs'
import { launch } from '../processes.mjs'

/** Each exports `CHAINS`, with the options of each chain by its name, and `build(file, options)`. */
const GENERATORS = ['games', 'large', 'growth', 'fairness', 'upgrading', 'fan-out', 'racing', 'large-states']

const recipes = new Map()
for (const name of GENERATORS) {
  const generator = join(root, `bench/chains/${name}.mjs`)
  for (const [chain, options] of Object.entries((await import(generator)).CHAINS))
    recipes.set(chain, { generator, options })
}
export const CHAIN_NAMES = [...recipes.keys()]

/** The recordings that `CHAINS` brings, by name. Of two with one name, the first counts. */
export const givenChains = new Map()
for (const folder of process.env.CHAINS?.split(delimiter).filter(Boolean) ?? []) {
  const fileOf = (name) => resolve(process.env.INIT_CWD ?? '', folder, `${name}.jsonl.gz`)
  const names = CHAIN_NAMES.filter((name) => existsSync(fileOf(name)))
  if (names.length === 0) {
    console.error(`CHAINS names ${folder}, which has no NAME.jsonl.gz for any of these: ${CHAIN_NAMES.join(', ')}.`)
    process.exit(2)
  }
  for (const name of names) if (!givenChains.has(name)) givenChains.set(name, fileOf(name))
}

/** With all that it imports from this project, and without comments or layout. */
async function codeOf(generator) {
  const options = { bundle: true, packages: 'external', format: 'esm', minifyWhitespace: true, write: false }
  return (await build({ entryPoints: [generator], ...options })).outputFiles[0].text
}

export async function chainFile(name) {
  if (givenChains.has(name)) return givenChains.get(name)
  const { generator, options } = recipes.get(name)
  const fileIn = (folder) => join(folder, `${name}.jsonl.gz`)
  // In a process of its own, whose heap may be large and burdens no measurement.
  const maker = ['--max-old-space-size=9000', join(root, 'bench/chains/make.mjs'), generator]
  const make = (folder) => launch(process.execPath, [...maker, fileIn(folder), JSON.stringify(options)]).succeeds()
  return fileIn(await cachedFolder(name, [await codeOf(generator), options], make))
}
