// 20 games and 5,000 players. Some games and players are far busier than others, and most players play several games.
// Of the calls 72% save a player's value, 3% remove one, 15% add to a world's counter, 8% set a world's text and 2% fail.
import { playerKey } from '../../test/support/chain-builder.mjs'
import { FrameChain } from './frame-chain.mjs'
import { seeded } from './seeded.mjs'

export const CHAINS = {
  busy: { seed: 'busy', blocks: 2000, emptyShare: 0, calls: [50] },
  quiet: { seed: 'quiet', blocks: 20_000, emptyShare: 0.947, calls: [1, 2, 3] },
}

const [FIRST_GAME, GAMES] = [10, 20]
/** Each game's players begin `STRIDE` after those of the game before. */
const [AUDIENCE, STRIDE] = [1200, 200]
const OWNERS = Array.from({ length: GAMES }, (_, index) => playerKey(`who owns ${index}`))

const COUNTERS = ['Kills', 'Deaths', 'Day', 'BossHealth']
const TEXTS = ['Season', 'Event', 'Boss', 'Weather']
const WORDS = ['rain', 'snow', 'clear', 'harvest', 'bahamut', 'rathalos']
const NUMBERS = ['xp', 'gil', 'level', 'score', 'kills', 'deaths']

function savedEntry({ share, below, oneOf, bytes }) {
  if (share() < 0.75) return { key: oneOf(NUMBERS), value: below(100_000) }
  const key = oneOf(['zone', 'quest', 'loadout', 'checkpoint'])
  return { key, value: key === 'checkpoint' ? bytes(24) : JSON.stringify({ id: below(500), step: below(9) }) }
}

/** `earlier` are the block's calls so far. */
function nextCall(chain, random, earlier) {
  const { share, below, skewedBelow, oneOf } = random
  const index = skewedBelow(GAMES)
  const world = { signer: OWNERS[index], game: FIRST_GAME + index }
  const player = playerKey(index * STRIDE + skewedBelow(AUDIENCE))
  const route = share() < 0.2 ? 'Internal' : 'External'
  const kind = share()
  if (kind < 0.02)
    return { ...world, signer: OWNERS[(index + 1) % GAMES], player, key: 'gil', value: 1e9, isRefused: true }
  if (kind < 0.17) return { ...world, key: oneOf(COUNTERS), add: below(20) - 4 }
  if (kind < 0.25) return { ...world, route, key: oneOf(TEXTS), value: oneOf(WORDS) }
  const save = { ...world, player, route }
  const mayRemove = kind < 0.3 && !earlier.some((call) => call.player === player && call.value === null)
  const keys = mayRemove ? chain.keysIn(save) : []
  return keys.length > 0 ? { ...save, key: oneOf(keys), value: null } : { ...save, ...savedEntry(random) }
}

export function build(file, { seed, blocks, emptyShare, calls: counts }) {
  const random = seeded(seed)
  const chain = new FrameChain(file, random, OWNERS)
  chain.block(
    OWNERS.flatMap((signer, index) => {
      const world = { signer, game: FIRST_GAME + index }
      return [{ ...world, registers: true }, ...COUNTERS.map((key) => ({ ...world, key, value: 0 }))]
    }),
  )
  for (let height = 2; height <= blocks; height++) {
    const [count, calls] = [random.share() < emptyShare ? 0 : random.oneOf(counts), []]
    while (calls.length < count) calls.push(nextCall(chain, random, calls))
    chain.block(calls)
  }
  chain.save()
}
