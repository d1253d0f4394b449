import { expect, test } from 'vitest'
import { openChain } from '../../src/chain/open'
import { Decoder } from '../../src/decode/decoder'
import { storageKey } from '../../src/decode/state'
import { governance } from '../../src/subjects/governance'
import { staking } from '../../src/subjects/staking'
import { fixture } from '../support/node'
import { key } from './fill'
import { addresses, Forge } from './forge'
import { useForgedChains } from './forged-chain'

const { index, lines } = useForgedChains()
const A = key(1)

test('what has an unknown shape is counted, and the rest of its block is kept', async () => {
  const forge = new Forge()
  const block = forge.add({
    events: [
      ['Treasury.Paid', [2 ** 32 - 1]],
      ['Staking.Bonded', [A, 5]],
    ],
  })
  block.storage[storageKey(forge.runtime, 'Staking.Bonded', [A])] = '0x01'
  await index(forge, {}, ['Treasury.Paid', 'Staking.Bonded'])
  expect(await lines('select kind, stash, amount from analytics.stake_movements')).toEqual(['BOND #1 5'])
  expect(await lines('select stash, role, total from analytics.stakers')).toEqual(['#1 - -'])
})

test.each([
  ['a chain without the pallets', 'release-2023', 0, 30],
  ['blocks with nothing of ours', 'studio', 2, 2],
  ['blocks with only routine events', 'studio', 102, 109],
])('%s cost no request and no statement', async (_, name, from, to) => {
  const chain = await openChain({ replay: fixture(name) })
  const raws = []
  for await (const some of chain.finalizedBlocks(from, to)) raws.push(...some)
  const blocks = await new Decoder(chain).decode(raws)
  const untouchable = new Proxy({}, { get: (_, name) => expect.fail(`${String(name)} was used`) }) as never
  Object.assign(chain, { storage: () => expect.fail('storage was read'), keys: () => expect.fail('keys were read') })
  expect(blocks).toHaveLength(to - from + 1)
  for (const pallet of [staking, governance]) {
    const write = await pallet
      .startIndexing({ chain, addresses, committed: untouchable })
      .prepare({ blocks, isFirst: from === 0 })
    await write(untouchable)
  }
  await chain.close()
})
