// Work on the whole state, which must not be in memory at once. `SCALE=0.1` runs it at a tenth of the size.
// In full, the node that plays the saves may take up to 9 GB of heap.
import { join } from 'node:path'
import { root } from '../scripts/run.mjs'
import { chainFile } from './chains/cache.mjs'
import { CHAINS, JOINING } from './chains/large-states.mjs'
import { launchNode } from './node.mjs'
import { launch } from './processes.mjs'

const MOST_MB = 500
const NAMES = { players: 'players', saves: 'saves of 1 MB' }

export async function million(bench) {
  for (const [chain, { kind, count }] of Object.entries(CHAINS)) {
    const node = await launchNode(await chainFile(chain), { hashFrom: JOINING })
    for (const prove of ['spans', 'off']) {
      const database = await bench.postgres.createDatabase()
      const measure = async (work, ...args) => {
        const command = launch(process.execPath, [
          ...['--import', join(root, 'bench/longest-stall.mjs'), join(root, 'lib/cli/main.js'), ...args],
          ...['--rpc', node.url, '--db', database, '--prove', prove],
        ])
        const { seconds, peakMb } = await command.succeeds()
        const what = `${work}, ${count.toLocaleString('en-US')} ${NAMES[kind]}${prove === 'off' ? ', no proofs' : ''}`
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
