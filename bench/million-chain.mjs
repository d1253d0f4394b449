// Builds a chain for `million.mjs`, in a process with a large heap. Arguments: the file, `players` or `saves`, their
// number, and that of the blocks in which they join.
import { ChainBuilder, playerKey } from '../test/support/chain-builder.mjs'

const [file, kind] = process.argv.slice(2)
const [count, joining] = process.argv.slice(4).map(Number)
/** A recording has each block's records in one line, and a line with many more saves would be too long for a string. */
const WRITERS = 150

/** Bytes that differ for each player and do not compress, as a game's own saves would not. */
function saveOf(player) {
  const words = new Uint32Array(250_000)
  for (let place = 0, state = player + 1; place < words.length; place++)
    words[place] = state = (Math.imul(state, 1664525) + 1013904223) >>> 0
  return Buffer.from(words.buffer)
}

const entryOf = (player) =>
  kind === 'saves' ? { key: 'save', value: saveOf(player) } : { key: 'level', value: player % 1000 }
const writes = (from, to, entry) =>
  Array.from({ length: to - from }, (_, n) => ({ game: 7, player: playerKey(from + n), ...entry(from + n) }))
const joinedBy = (height) => Math.floor((count * height) / joining)

const chain = new ChainBuilder(file)
for (let height = 1; height <= joining; height++) {
  const hidden = writes(joinedBy(height - 1), joinedBy(height), (player) => ({ ...entryOf(player), isHidden: true }))
  const { records } = chain.finalBlocks(1, () => hidden)
  // The builder needs only the records that will be written again.
  if (joinedBy(height - 1) >= WRITERS) for (const write of hidden) records.delete(chain.keyOf(write))
}
// A block that sets a new runtime, two that it executes, and one with 4 bytes for some players.
chain.block([], { finalized: joining + 1, keepsState: false, upgrade: true })
chain.finalBlocks(2)
chain.finalBlocks(1, () => writes(0, Math.min(count, WRITERS), () => ({ key: 'xp', value: 1 })))
chain.save()
