import { chainFile } from './chains/cache.mjs'
import { JOINING_IN_A_BLOCK, PLAIN, SIZES, UPGRADES, WARM_UP } from './chains/upgrading.mjs'
import { blockDelays, OURS, ourDelay } from './delay.mjs'
import { launchNode } from './node.mjs'
import { median, serveOurs } from './processes.mjs'

const TURNS = 3

/** The same blocks with and without proofs, in turns, so that a change in the machine's pace meets both. */
export async function proofDelay(bench) {
  const delays = { spans: [], off: [] }
  const node = await launchNode(await chainFile('busy'))
  for (let turn = 0; turn < TURNS; turn++) {
    for (const prove of Object.keys(delays)) {
      await node.playFrom(1000)
      delays[prove].push(await ourDelay(node, '--db', await bench.postgres.createDatabase(), '--prove', prove))
    }
  }
  await node.stop()
  const [proved, unproved] = [median(delays.spans), median(delays.off)]
  bench.note(
    'From a block to one subscriber',
    `${proved.toFixed(1)} ms proved, ${unproved.toFixed(1)} ms with --prove off`,
  )
  bench.bound('What proofs make of that delay', '×', proved / unproved, 4 / 3)
}

/** The index starts from a snapshot of all players. The delay is of the first block that a new runtime executes. */
async function upgradeOf({ postgres }, node, players, prove, upgrades) {
  const joined = players / JOINING_IN_A_BLOCK
  await node.playFrom(joined)
  const database = await postgres.createDatabase()
  const server = await serveOurs('start', '--rpc', node.url, '--db', database, '--from', `${joined}`, '--prove', prove)
  await server.says(/Up to date/)
  const snapshot = `${((performance.now() - server.startedAt) / 1000).toFixed(1)} s in ${Math.round(server.peakMb)} MB`
  const delays = (await blockDelays(node, server.port, OURS, WARM_UP + PLAIN + upgrades)).slice(WARM_UP)
  await server.stop()
  await postgres.dropDatabase(database)
  return { snapshot, plain: median(delays.slice(0, PLAIN)), delay: median(delays.slice(PLAIN)) }
}

export async function upgrade(bench) {
  const delays = []
  for (const players of SIZES) {
    const node = await launchNode(await chainFile(`upgrading-${players}`))
    const [proved, unproved] = [
      await upgradeOf(bench, node, players, 'spans', UPGRADES),
      await upgradeOf(bench, node, players, 'off', 1),
    ]
    await node.stop()
    const size = `${players.toLocaleString('en-US')} players`
    bench.note(`A snapshot of ${size}`, `${proved.snapshot} proved, ${unproved.snapshot} with --prove off`)
    bench.note(
      `An upgrade with ${size}`,
      `${proved.delay.toFixed(0)} ms proved, ${unproved.delay.toFixed(0)} ms with --prove off`,
    )
    bench.note(
      'A block with none',
      `${proved.plain.toFixed(0)} ms proved, ${unproved.plain.toFixed(0)} ms with --prove off`,
    )
    delays.push(proved.delay)
  }
  bench.bound('An upgrade, for ten times the players', '×', delays[1] / delays[0], 1.5)
}
