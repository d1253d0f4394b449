import { describe, expect, it } from 'vitest'
import { Playhead } from '../../src/chain/recording/playhead'
import { rpcMethods } from '../../src/chain/recording/rpc-methods'
import { expectedInstead } from '../../src/chain/rpc/shapes'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { backfill, captureLog, chainOf, eventually, nodeOf, trueBlocks } from './following'

const HASH = `0x${'ab'.repeat(32)}`
const header = { number: '0x1', parentHash: HASH, digest: { logs: ['0x00'] } }
const version = { specName: 'a', implName: 'a', specVersion: 1, implVersion: 1 }
const changes = (pairs: unknown[], block = HASH) => [{ block, changes: pairs }]
const NOT_BYTES = [7, {}, [], '', 'ff', '0xf', '0xzz', '0x00 ', true, undefined]

/** A method, its parameters, results that fit and results that do not. */
// prettier-ignore
const CASES: [string, unknown[], unknown[], unknown[]][] = [
  ['chain_getBlockHash', [], [HASH], [null, '0x12', HASH.toUpperCase(), [HASH]]],
  ['chain_getBlockHash', [0], [HASH], [null]],
  ['chain_getBlockHash', [5], [HASH, null], [5, '']],
  ['chain_getBlockHash', [[1, 2]], [[HASH, null]], [HASH, [HASH], [HASH, 2]]],
  ['chain_getFinalizedHead', [], [HASH], [null, {}]],
  ['chain_getHeader', [HASH], [header, { ...header, number: 1 }, null],
    [{}, { ...header, number: null }, { ...header, number: '' }, { ...header, parentHash: '0x' }, { ...header, digest: { logs: [1] } }]],
  ['chain_getBlock', [HASH], [{ block: { header, extrinsics: ['0x00'] } }, null],
    [{}, HASH, { block: null }, { block: { header } }, { block: { header, extrinsics: [{}] } }, { block: { header: {}, extrinsics: [] } }]],
  ['state_getStorage', ['0x01'], ['0x', '0x00ff', null], NOT_BYTES],
  ['state_call', [], ['0x00'], [null, ...NOT_BYTES]],
  ['state_getStorageHash', ['0x01'], [HASH, null], ['0x', {}]],
  ['state_getMetadata', [], ['0x6d6574610e'], [null, '0x', '0x0e00', '0x6d657461z']],
  ['state_getRuntimeVersion', [], [version], [null, {}, { ...version, specVersion: '1' }, { ...version, transactionVersion: null }]],
  ['state_queryStorageAt', [['0xAA', '0xbb'], HASH], [changes([['0xbb', null], ['0xaa', '0x01']])],
    [null, [], changes([['0xaa', '0x01']]), changes([['0xaa', 1], ['0xbb', null]]), changes([['0xaa'], ['0xbb']]), changes([['0xaa', null], ['0xbb', null]], '0x')]],
  ['state_getKeysPaged', ['0xAA', 2, '0xaa01'], [[], ['0xaa02', '0xaa03']],
    [null, [1], ['0xaa01'], ['0xaa03', '0xaa02'], ['0xbb00'], ['0xaa02', '0xaa03', '0xaa04']]],
  ['system_accountNextIndex', [], [0, '0x10'], [null, -1, 1.5, '', {}]],
  ['payment_queryInfo', [], [{ partialFee: '12' }, { partialFee: 12 }], [null, {}, { partialFee: '' }]],
  ['system_chain', [], ['Polkadot'], [null, {}]],
  ['system_properties', [], [{}, null], ['', []]],
  ['system_health', [], [{ peers: 0, isSyncing: false }], [null, {}]],
  ['rpc_methods', [], [{ methods: ['a'] }], [null, ['a']]],
  ['system_unstable_networkState', [], [{ peerId: '12D3' }], [null, {}]],
]

it.each(CASES)('knows a result of %s %j from anything else', (method, params, fitting, others) => {
  const fits = (result: unknown) => expectedInstead(result, method, params) === undefined
  expect([...fitting, ...others].filter(fits)).toEqual(fitting)
})

describe('a reply of the wrong shape', () => {
  it('is named, and asked for again', async () => {
    const { recording } = await nodeOf('release-2022')
    const truth = rpcMethods(new Playhead(recording))
    let isSpoilt = true
    const state_getStorage = (key: string, at: string) => (isSpoilt ? { value: 1 } : truth.state_getStorage(key, at))
    const node = await nodeOf(recording, { methods: { state_getStorage } })
    const lines = captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    await chain.heads()
    await expect(chain.request('state_getStorage', [EVENTS_KEY])).rejects.toMatchObject({ code: 'BAD_REPLY' })
    const blocks = backfill(chain, 0, 30)
    const named = `${node.url} answered state_getStorage with a reply of the wrong shape (expected bytes in hex).`
    await eventually(() => expect(lines).toEqual([`${named} Trying again.`]))
    isSpoilt = false
    expect(await blocks).toEqual(trueBlocks(recording, 0, 30))
  })

  it('is left for another node, as is another block than the one asked for', async () => {
    const good = await nodeOf('release-2022')
    const chain_getBlock = () => rpcMethods(new Playhead(good.recording)).chain_getBlock()
    const bad = await nodeOf('release-2022', { methods: { chain_getBlock } })
    const lines = captureLog()
    const chain = await chainOf({ rpc: [bad.url, good.url] })
    await chain.heads()
    expect(await backfill(chain, 0, 9)).toEqual(trueBlocks(good.recording, 0, 9))
    expect(lines.join()).toMatch(`${bad.url} answered chain_getBlock with a reply of the wrong shape`)
  })

  it('that leaves out keys does not make them empty', async () => {
    const node = await nodeOf('release-2022', { methods: { state_queryStorageAt: () => [] } })
    const lines = captureLog()
    const chain = await chainOf({ rpc: [node.url] })
    const { hash } = node.recording.tip
    expect(await chain.storage([EVENTS_KEY, '0x00'], hash)).toEqual([node.recording.storage(hash, EVENTS_KEY), null])
    expect(lines).toEqual([expect.stringMatching(/state_queryStorageAt .* wrong shape .* Asking one by one/)])
  })
})
