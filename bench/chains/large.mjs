// What strains a server's limits: keys of 3 and 30 KB, values of 1 and 3 MB, a record of 1,500 keys, and 1,500 players.
import { playerKey } from '../../test/support/chain-builder.mjs'
import { FrameChain } from './frame-chain.mjs'
import { seeded } from './seeded.mjs'

export const CHAINS = { large: {} }

/** The genesis has these two games, and their owners Alice and Bob. */
const FIRST = { game: 0, signer: '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d' }
const SECOND = { game: 1, signer: '0x8eaf04151687736326c9fea17e25fc5287613693c912909cb226aa4794f26a48' }

export function build(file) {
  const random = seeded('large')
  const chain = new FrameChain(file, random, [FIRST.signer, SECOND.signer])
  const many = (make) => Array.from({ length: 1500 }, (_, index) => make(index))
  const longKey = random.bytes(3000)
  chain.block([
    { ...FIRST, player: playerKey(0), key: longKey, value: 'long key' },
    { ...FIRST, player: playerKey(0), key: Buffer.concat([longKey, Buffer.of(1)]), value: 'a longer key' },
    { ...FIRST, key: random.bytes(30_000), value: 'the longest key' },
  ])
  chain.block([{ ...SECOND, key: 'map', value: random.bytes(2 ** 20) }])
  chain.block([{ ...FIRST, player: playerKey(1), key: 'save', value: random.bytes(3 * 2 ** 20) }])
  chain.block(many((index) => ({ ...FIRST, player: playerKey(2), key: `item${index}`, value: index })))
  chain.block(many((index) => ({ ...SECOND, player: playerKey(3 + index), key: 'level', value: index })))
  for (let empty = 0; empty < 3; empty++) chain.block([])
  chain.save()
}
