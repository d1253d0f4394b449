// Work on the whole state, which must not be in memory at once. `SCALE=0.1` runs it at a tenth of the size.
import { existsSync, mkdirSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../scripts/run.mjs'
import { ChainBuilder, playerKey } from '../test/support/chain-builder.mjs'
import { launch, launchNode } from './processes.mjs'

const SCALE = Number(process.env.SCALE ?? 1)
const MOST_MB = 500
/** The players join in this many blocks, with no calls. */
const JOINING = 100
/** A recording has each block's records in one line, and a line with many more saves would be too long for a string. */
const WRITERS = 150

/** Bytes that differ for each player and do not compress, as a game's own saves would not. */
function saveOf(player) {
  const words = new Uint32Array(250_000)
  for (let place = 0, state = player + 1; place < words.length; place++)
    words[place] = state = (Math.imul(state, 1664525) + 1013904223) >>> 0
  return Buffer.from(words.buffer)
}

const STATES = [
  { name: 'players', count: 1_000_000 * SCALE, entryOf: (player) => ({ key: 'level', value: player % 1000 }) },
  { name: 'saves of 1 MB', count: 1500 * SCALE, entryOf: (player) => ({ key: 'save', value: saveOf(player) }) },
]

/** After the players: a block that sets a new runtime, two that it executes, and one with 4 bytes for some players. */
function buildChain(file, { count, entryOf }) {
  const chain = new ChainBuilder(file)
  const writes = (from, to, entry) =>
    Array.from({ length: to - from }, (_, n) => ({ game: 7, player: playerKey(from + n), ...entry(from + n) }))
  const joinedBy = (height) => Math.floor((count * height) / JOINING)
  for (let height = 1; height <= JOINING; height++) {
    const joining = writes(joinedBy(height - 1), joinedBy(height), (player) => ({ ...entryOf(player), isHidden: true }))
    const { records } = chain.finalBlocks(1, () => joining)
    // The builder needs only the records that will be written again.
    if (joinedBy(height - 1) >= WRITERS) for (const write of joining) records.delete(chain.keyOf(write))
  }
  chain.block([], { finalized: JOINING + 1, keepsState: false, upgrade: true })
  chain.finalBlocks(2)
  chain.finalBlocks(1, () => writes(0, Math.min(count, WRITERS), () => ({ key: 'xp', value: 1 })))
  return chain.save()
}

/** The chains are slow to build. `CHAINS` names a folder that keeps them. */
function chainOf(state, folder) {
  const file = join(folder, `${state.count}-${state.name.split(' ')[0]}.jsonl.gz`)
  mkdirSync(folder, { recursive: true })
  if (!existsSync(file)) renameSync(buildChain(`${file}.part`, state), file)
  return file
}

export async function million(bench) {
  for (const state of STATES) {
    const node = await launchNode(chainOf(state, process.env.CHAINS ?? bench.scratch))
    for (const prove of ['spans', 'off']) {
      const database = await bench.postgres.createDatabase()
      const measure = async (work, ...args) => {
        const command = launch(process.execPath, [
          ...['--require', join(root, 'bench/longest-stall.cjs'), join(root, 'lib/cli/main.js'), ...args],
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
