// Work on the whole state, which must not be in memory at once. `SCALE=0.1` runs it at a tenth of the size.
// In full, the node that plays the saves may take up to 9 GB of heap.
import { existsSync, mkdirSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../scripts/run.mjs'
import { launch, launchNode } from './processes.mjs'

const SCALE = Number(process.env.SCALE ?? 1)
const MOST_MB = 500
/** The players join in this many blocks, with no calls. */
const JOINING = 100
async function launchLargeNode(file) {
  const node = launch(process.execPath, [
    '--max-old-space-size=9000',
    join(root, 'bench/large-node.mjs'),
    file,
    `${JOINING}`,
  ])
  return Object.assign(node, { url: (await node.says(/listening on (\S+)/))[1] })
}

const STATES = [
  { kind: 'players', name: 'players', count: 1_000_000 * SCALE, play: launchNode },
  { kind: 'saves', name: 'saves of 1 MB', count: 1500 * SCALE, play: launchLargeNode },
]

/** The chains are slow to build. `CHAINS` names a folder that keeps them. */
async function chainOf({ kind, count }, folder) {
  const file = join(folder, `${count}-${kind}.jsonl.gz`)
  if (existsSync(file)) return file
  mkdirSync(folder, { recursive: true })
  const builder = ['--max-old-space-size=9000', join(root, 'bench/million-chain.mjs')]
  await launch(process.execPath, [...builder, `${file}.part`, kind, `${count}`, `${JOINING}`]).succeeds()
  renameSync(`${file}.part`, file)
  return file
}

export async function million(bench) {
  for (const state of STATES) {
    const node = await state.play(await chainOf(state, process.env.CHAINS ?? bench.scratch))
    for (const prove of ['spans', 'off']) {
      const database = await bench.postgres.createDatabase()
      const measure = async (work, ...args) => {
        const command = launch(process.execPath, [
          ...['--import', join(root, 'bench/longest-stall.mjs'), join(root, 'lib/cli/main.js'), ...args],
          ...['--rpc', node.url, '--db', database, '--prove', prove],
        ])
        const { seconds, peakMb } = await command.succeeds()
        const what = `${work}, ${state.count.toLocaleString('en-US')} ${state.name}${prove === 'off' ? ', no proofs' : ''}`
        bench.bound(what, 'MB', peakMb, MOST_MB)
        bench.note('Its time, and the longest stall', `${seconds.toFixed(1)} s, ${/stall: (.*)/.exec(command.log)[1]}`)
      }
      await measure('Snapshot', 'index', '--from', `${JOINING}`, '--to', `${JOINING}`)
      await measure('Upgrade', 'index', '--to', `${JOINING + 3}`)
      await measure('A block of small writes', 'index', '--to', `${JOINING + 4}`)
      await measure('verify', 'verify')
      await bench.postgres.dropDatabase(database)
    }
    await node.stop()
  }
}
