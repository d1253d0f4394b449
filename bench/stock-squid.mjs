// The peer: Subsquid's standard parts with their default settings. Its schema and handler are those of
// examples/stock-squid, and the rest of its project is in the folder beside this file.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { root } from '../scripts/run.mjs'
import { cachedFolder } from './cache.mjs'
import { launch, launchOurs } from './processes.mjs'

const [PROJECT, EXAMPLE] = [join(root, 'bench/stock-squid'), join(root, 'examples/stock-squid')]

/** As the example has them, and as they are in a squid that runs alone. */
const LAUNCH_LINES = [
  [
    "import {Store} from '@subsquid/typeorm-store'\nimport {defineSquid} from 'metasave-indexer/squid'\n",
    "import {Store, TypeormDatabase} from '@subsquid/typeorm-store'\n",
  ],
  [
    "export default defineSquid({name: 'stock', prefix: 'Stock', processor, async handle({blocks: batch, store}) {\n",
    'processor.run(new TypeormDatabase(), async ({blocks: batch, store}) => {\n',
  ],
  ['\n}})\n', '\n})\n'],
]

function standalone(source) {
  for (const [inside, alone] of LAUNCH_LINES) {
    if (!source.includes(inside)) throw new Error(`examples/stock-squid lacks the launch line ${inside}`)
    source = source.replace(inside, alone)
  }
  return source
}

/** The text of each of its files, by path. */
export function stockFiles() {
  const read = (...path) => readFileSync(join(...path), 'utf8')
  const own = readdirSync(PROJECT, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => relative(PROJECT, join(parentPath, name)))
  return {
    ...Object.fromEntries(own.sort().map((path) => [path, read(PROJECT, path)])),
    'schema.graphql': read(EXAMPLE, 'schema.graphql'),
    'src/main.ts': standalone(read(EXAMPLE, 'src/main.ts')),
  }
}

const runTool = (cwd, tool, args, env) =>
  launch(process.execPath, [`node_modules/.bin/${tool}`, ...args], { cwd, env }).succeeds()

/** Gives the folder in which it is installed and built. */
export function installStock() {
  const files = stockFiles()
  return cachedFolder('stock-squid', files, async (cwd) => {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(cwd, path)), { recursive: true })
      writeFileSync(join(cwd, path), text)
    }
    await launch('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd }).succeeds()
    await runTool(cwd, 'squid-typeorm-codegen', [])
    await runTool(cwd, 'tsc', [])
  })
}

const launchStock = (cwd, args, env) =>
  launch(process.execPath, ['-r', './loopback.cjs', ...args], { cwd, env: { NODE_ENV: 'production', ...env } })

/** Without `to`, it follows the head. It is launched after its migration, which thus does not count against it. */
export async function indexWithStock(database, rpc, to = '') {
  const cwd = await installStock()
  await runTool(cwd, 'squid-typeorm-migration', ['apply'], { DB_URL: database })
  return launchStock(cwd, ['lib/main.js'], { DB_URL: database, RPC_URL: rpc, TO: String(to) })
}

export async function serveWithStock(database, port, ...flags) {
  const args = ['node_modules/.bin/squid-graphql-server', '--subscriptions', ...flags]
  return launchStock(await installStock(), args, { DB_URL: database, GQL_PORT: String(port) })
}

/** The same squid as our example has it, copied into `directory` with its model generated. Gives its file. */
export async function prepareStockExample(directory) {
  cpSync(EXAMPLE, directory, { recursive: true })
  await launchOurs('codegen', directory).succeeds()
  return join(directory, 'src/main.ts')
}
