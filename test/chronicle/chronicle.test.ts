import { join } from 'node:path'
import { expect, test } from 'vitest'
import { StateUnavailable } from '../../src/chain/errors'
import { openChain } from '../../src/chain/open'
import { Chronicle, type Reader } from '../../src/chronicle/chronicle'
import { integer } from '../../src/chronicle/values'
import { Decoder } from '../../src/decode/decoder'
import { storageKey } from '../../src/decode/state'
import { governance } from '../../src/subjects/governance'
import { staking } from '../../src/subjects/staking'
import { type Staking, vocabulary } from '../../src/subjects/staking/vocabulary'
import { fixture } from '../support/node'
import { scratchDirectory, scratchIndex } from '../support/scratch'
import { key } from './fill'
import { addresses, Forge } from './forge'
import { useForgedChains } from './forged-chain'
import { prepareWith } from '../support/prepare'

const { index, lines } = useForgedChains()
const A = key(1)

test('what has an unknown shape is counted and listed, and the rest of its block is kept', async () => {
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
  expect(await lines('select height, subject, item, event, reason from analytics.skipped order by item')).toEqual([
    '1 staking Staking.Bonded - UNKNOWN_SHAPE',
    '1 governance Treasury.Paid 0 UNKNOWN_SHAPE',
  ])
})

test('a state that is gone is listed, unless it is that of a snapshot, which fails', async () => {
  const forge = new Forge()
  forge.add({ events: [['Staking.Chilled', [A]]] })
  await index(forge, { isPruned: (height) => height === 1 })
  expect(await lines("select height, reason from analytics.skipped where item = 'Staking.Bonded'")).toEqual([
    '1 PRUNED',
  ])
  await expect(index(forge, { from: 1, isPruned: (height) => height === 1 })).rejects.toThrow(StateUnavailable)
})

test("a reader's own mistake is no skip", async () => {
  const chain = await openChain({ replay: fixture('release-2023') })
  const [block] = await new Decoder(chain).decode([(await chain.block((await chain.hashAt(0))!))!])
  const readWith = (readSomething: Reader<Staking>) =>
    new Chronicle('staking', vocabulary, [readSomething]).read(block, addresses, { isFirst: true })
  await expect(readWith(async (scene) => void scene.steps()[0].args)).rejects.toThrow(TypeError)
  expect((await readWith(async () => void integer('text'))).skips).toMatchObject([{ reason: 'UNKNOWN_SHAPE' }])
  await chain.close()
})

test('a fork undoes a skip', async () => {
  const forge = new Forge()
  const base = forge.add({})
  forge.add({ events: [['Treasury.Paid', [2 ** 32 - 1]]], finalized: 1 })
  forge.add({ parent: base })
  const { node, service } = await scratchIndex(forge.save(join(scratchDirectory(), 'chain.jsonl.gz')), { from: 2 })
  const listed = () => service.database.query('select height from analytics.skipped')
  expect(await listed()).toEqual([{ height: 2 }])
  await service.reach(node.next())
  expect(await listed()).toEqual([])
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
    const indexing = pallet.startIndexing({ chain, addresses, committed: untouchable })
    const write = await prepareWith(indexing, blocks, { isFirst: from === 0 })
    await write(untouchable)
  }
  await chain.close()
})
