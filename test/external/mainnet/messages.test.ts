import { expect, test } from 'vitest'
import type { RawBlock } from '../../../src/chain/chain'
import { blake2, bytesOf, loadBlake2 } from '../../../src/decode/blake2'
import { createRuntime } from '../../../src/decode/runtimes'
import { account, hexOf, inner } from '../../decode/made-chain'
import { nodeFor, rawBlockOf, readMetadata, readSample, versionOf } from './samples'

const sample = readSample('kusama-asset-hub-3356195.json')
const runtime = createRuntime(versionOf(sample.metadata), readMetadata(sample.metadata))
const remark = hexOf(runtime.encodeCall(inner('System.remark', { remark: '0x01' })))
const program = {
  __kind: 'V2',
  value: [
    { __kind: 'Transact', originType: { __kind: 'Superuser' }, requireWeightAtMost: 1n, call: { encoded: remark } },
  ],
}
const complete = { __kind: 'Complete', value: 1n }

async function callsRunIn(raw: RawBlock) {
  const [block] = await nodeFor(sample).decoder.decode([raw])
  expect(block).toMatchObject({ hasDispatches: true, hasUnreadable: false })
  return (await block.dispatches()).map(({ call }) => call?.name ?? null)
}

/** The sample, with its inherent replaced and one more event under it. */
function altered(call: any, event: { name: string; args: unknown }): RawBlock {
  const raw = rawBlockOf(sample)
  const records = runtime
    .decodeStorageValue('System.Events', raw.events)
    .filter((record: any) => record.event.__kind === 'System')
  records.unshift({ phase: { __kind: 'ApplyExtrinsic', value: 0 }, event: runtime.toDecodedEvent(event), topics: [] })
  return {
    ...raw,
    extrinsics: raw.extrinsics.with(0, hexOf(runtime.encodeExtrinsic({ version: 4, call }))),
    events: runtime.scaleCodec.encodeToHex(runtime.description.eventRecordList, records),
  }
}

test('real transfers from the relay chain and a sibling ran no call', async () => {
  expect(await callsRunIn(rawBlockOf(sample))).toEqual([])
})

test('a message’s Transact is read, and a message from an earlier block is unknown', async () => {
  await loadBlake2()
  const msg = runtime.scaleCodec.encodeToHex(runtime.calls.get('PolkadotXcm.execute').fields[0].type, program)
  const { call }: any = runtime.decodeExtrinsic(sample.extrinsics[0])
  call.value.data.downwardMessages = [{ sentAt: 1, msg }]
  const executed = (messageId: string) => ({
    name: 'DmpQueue.ExecutedDownward',
    args: { messageId, outcome: complete },
  })
  expect(await callsRunIn(altered(call, executed(blake2(bytesOf(msg)))))).toEqual(['System.remark'])
  expect(await callsRunIn(altered(call, executed(account(1))))).toEqual([null])
})

test('a local program’s Transact is read', async () => {
  const call = inner('PolkadotXcm.execute', { message: program, maxWeight: { refTime: 1n, proofSize: 1n } })
  expect(await callsRunIn(altered(call, { name: 'PolkadotXcm.Attempted', args: complete }))).toEqual(['System.remark'])
})
