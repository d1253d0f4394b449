import { join } from 'node:path'
import { ChainBuilder, playerKey } from '../test/support/chain-builder.mjs'
import { blockDelays, OURS, ourDelay } from './delay.mjs'
import { launchNode, median, recording, serveOurs } from './processes.mjs'

const TURNS = 3
const SIZES = [20_000, 200_000]
const JOINING_IN_A_BLOCK = 1000
const [WARM_UP, PLAIN, UPGRADES] = [10, 20, 20]

/** The same blocks with and without proofs, in turns, so that a change in the machine's pace meets both. */
export async function proofDelay(bench) {
  const delays = { spans: [], off: [] }
  for (let turn = 0; turn < TURNS; turn++) {
    for (const prove of Object.keys(delays)) {
      const node = await launchNode(recording('busy'), '--from', '1000')
      delays[prove].push(await ourDelay(node, '--db', await bench.postgres.createDatabase(), '--prove', prove))
      await node.stop()
    }
  }
  const [proved, unproved] = [median(delays.spans), median(delays.off)]
  bench.note(
    'From a block to one subscriber',
    `${proved.toFixed(1)} ms proved, ${unproved.toFixed(1)} ms with --prove off`,
  )
  bench.bound('What proofs make of that delay', '×', proved / unproved, 4 / 3)
}

/** The players join, and then each block has 50 calls. The last ones each also bring a new runtime. */
function buildUpgradingChain(file, players) {
  const chain = new ChainBuilder(file)
  const write = (player, more) => ({
    game: 1,
    player: playerKey(player),
    key: 'zone',
    value: `far away ${chain.tip.height}`.repeat(3),
    ...more,
  })
  chain.finalBlocks(players / JOINING_IN_A_BLOCK, (height) =>
    Array.from({ length: JOINING_IN_A_BLOCK }, (_, n) =>
      write((height - 1) * JOINING_IN_A_BLOCK + n, { isHidden: true }),
    ),
  )
  for (let block = 1; block <= WARM_UP + PLAIN + UPGRADES; block++) {
    const calls = Array.from({ length: 50 }, (_, n) => write(((block * 50 + n) * 7919) % players))
    chain.block(calls, { finalized: chain.tip.height + 1, keepsState: false, upgrade: block >= WARM_UP + PLAIN })
  }
  return chain.save()
}

/** The index starts from a snapshot of all players. The delay is of the first block that a new runtime executes. */
async function upgradeOf({ postgres }, file, players, prove, upgrades) {
  const joined = String(players / JOINING_IN_A_BLOCK)
  const [node, database] = [await launchNode(file, '--from', joined), await postgres.createDatabase()]
  const server = await serveOurs('start', '--rpc', node.url, '--db', database, '--from', joined, '--prove', prove)
  await server.says(/Up to date/)
  const snapshot = `${((performance.now() - server.startedAt) / 1000).toFixed(1)} s in ${Math.round(server.peakMb)} MB`
  const delays = (await blockDelays(node, server.port, OURS, WARM_UP + PLAIN + upgrades)).slice(WARM_UP)
  await Promise.all([server.stop(), node.stop()])
  await postgres.dropDatabase(database)
  return { snapshot, plain: median(delays.slice(0, PLAIN)), delay: median(delays.slice(PLAIN)) }
}

export async function upgrade(bench) {
  const delays = []
  for (const players of SIZES) {
    const file = buildUpgradingChain(join(bench.scratch, 'upgrading.jsonl.gz'), players)
    const [proved, unproved] = [
      await upgradeOf(bench, file, players, 'spans', UPGRADES),
      await upgradeOf(bench, file, players, 'off', 1),
    ]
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
