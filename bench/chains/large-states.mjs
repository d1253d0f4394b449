// States that must not be in memory at once.
import { ChainBuilder, playerKey } from '../../test/support/chain-builder.mjs'
import { SCALE } from '../scale.mjs'

const stateOf = (kind, fullCount) => {
  const count = Math.ceil(fullCount * SCALE)
  return [`${count}-${kind}`, { kind, count }]
}
export const CHAINS = Object.fromEntries([stateOf('players', 1_000_000), stateOf('saves', 1500)])

/** The players join in this many blocks, with no calls. */
export const JOINING = 100
/** A recording has each block's records in one line, and a line with many more saves would be too long for a string. */
const WRITERS = 150

/** Bytes that differ for each player and do not compress, as a game's own saves would not. */
function saveOf(player) {
  const words = new Uint32Array(250_000)
  for (let place = 0, state = player + 1; place < words.length; place++)
    words[place] = state = (Math.imul(state, 1664525) + 1013904223) >>> 0
  return Buffer.from(words.buffer)
}

const entryOf = (kind, player) =>
  kind === 'saves' ? { key: 'save', value: saveOf(player) } : { key: 'level', value: player % 1000 }
const writes = (from, to, entry) =>
  Array.from({ length: to - from }, (_, n) => ({ game: 7, player: playerKey(from + n), ...entry(from + n) }))

export function build(file, { kind, count }) {
  const joinedBy = (height) => Math.floor((count * height) / JOINING)

  const chain = new ChainBuilder(file)
  for (let height = 1; height <= JOINING; height++) {
    const hidden = writes(joinedBy(height - 1), joinedBy(height), (player) => ({
      ...entryOf(kind, player),
      isHidden: true,
    }))
    const { records } = chain.finalBlocks(1, () => hidden)
    // The builder needs only the records that will be written again.
    if (joinedBy(height - 1) >= WRITERS) for (const write of hidden) records.delete(chain.keyOf(write))
  }
  // A block that sets a new runtime, two that it executes, and one with 4 bytes for some players.
  chain.block([], { finalized: JOINING + 1, keepsState: false, upgrade: true })
  chain.finalBlocks(2)
  chain.finalBlocks(1, () => writes(0, Math.min(count, WRITERS), () => ({ key: 'xp', value: 1 })))
  chain.save()
}
