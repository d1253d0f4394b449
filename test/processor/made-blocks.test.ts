import { encodeAddress } from '@polkadot/util-crypto'
import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { expect, test } from 'vitest'
import { Decoder } from '../../src/decode/decoder'
import { createRuntime } from '../../src/decode/runtimes'
import { selectionOf } from '../../src/processor/selection'
import { account, inner, MadeChain, STUDIO, type MadeBlock } from '../decode/made-chain'
import { encodeMetadataV13 } from '../support/old-metadata'
import { PALLETS_2021 } from '../support/release-2021-v13'
import type { Processor } from './differential'

// What no recording holds: contracts, EVM and Gear, and batches that mark no items.

const bundle = {
  types: {
    Emitted: { contract: '[u8; 32]', data: 'Bytes' },
    Queued: { destination: '[u8; 32]' },
    Sent: { message: 'Message' },
    Message: { source: '[u8; 32]' },
    Transact: { action: 'Action', input: 'Bytes' },
    Action: { _enum: { Call: 'H160', Create: 'Null' } },
  },
}
const metadata = encodeMetadataV13([
  ...PALLETS_2021,
  { index: 20, name: 'Contracts', events: { ContractEmitted: ['Emitted'] } },
  { index: 21, name: 'EVM', events: { Log: ['EvmLog'] } },
  { index: 22, name: 'Ethereum', calls: { transact: { transaction: 'Transact' } } },
  { index: 23, name: 'Gear', events: { MessageQueued: ['Queued'], UserMessageSent: ['Sent'] } },
  {
    index: 24,
    name: 'Utility',
    calls: { batch: { calls: 'Vec<<T as Config>::Call>' } },
    events: { BatchInterrupted: ['u32', 'DispatchError'], BatchCompleted: [] },
  },
])
const code = { version: STUDIO.version, metadata, runtime: createRuntime(STUDIO.version, metadata, bundle) }

async function select(ask: (processor: Processor) => Processor, block: MadeBlock) {
  const selection = selectionOf(ask(new SubstrateBatchProcessor().setTypesBundle(bundle)))
  const made = new MadeChain(code)
  const blocks = await new Decoder(made.chain, { types: selection.typesBundle }).decode([made.add(made.genesis, block)])
  return (await selection.blocksOf(blocks, made.chain))[0]
}

const address = (byte: number) => account(byte).slice(0, 42)
const actionsOf = (byte: number) => ({
  signer: account(9),
  call: inner('Ethereum.transact', {
    transaction: { action: { __kind: 'Call', value: address(byte) }, input: `0x0${byte}000000ff` },
  }),
  events: [
    { name: 'Contracts.ContractEmitted', args: { contract: account(byte), data: '0x' } },
    { name: 'EVM.Log', args: { address: address(byte), topics: [account(7), account(byte)], data: '0x' } },
    { name: 'Gear.MessageQueued', args: { destination: account(byte) } },
    { name: 'Gear.UserMessageSent', args: { message: { source: account(byte) } } },
  ],
})

test.each<[string, (processor: Processor) => Processor]>([
  ['Contracts.ContractEmitted', (each) => each.addContractsContractEmitted({ contractAddress: [account(2)] })],
  [
    'Contracts.ContractEmitted',
    (each) => each.addContractsContractEmitted({ contractAddress: [encodeAddress(account(2), 5)] }),
  ],
  ['EVM.Log', (each) => each.addEvmLog({ address: [address(2)] })],
  ['EVM.Log', (each) => each.addEvmLog({ topic0: [account(7)], topic1: [account(2)] })],
  ['Gear.MessageQueued', (each) => each.addGearMessageQueued({ programId: [account(2)] })],
  ['Gear.UserMessageSent', (each) => each.addGearUserMessageSent({ programId: [account(2)] })],
  ['Ethereum.transact', (each) => each.addEthereumTransaction({ to: [address(2)] })],
  ['Ethereum.transact', (each) => each.addEthereumTransaction({ sighash: ['0x02000000'] })],
])('%s is selected by what it holds', async (name, ask) => {
  const { events, calls } = await select(ask, { extrinsics: [actionsOf(1), actionsOf(2), actionsOf(3)] })
  expect([...events, ...calls]).toMatchObject([{ name, extrinsicIndex: 2 }])
})

const remark = inner('System.remark', { remark: '0x00' })

test('a batch that marks no items keeps their events, and has none after the one that failed', async () => {
  const events = [
    { name: 'System.NewAccount', args: account(1) },
    { name: 'Utility.BatchInterrupted', args: [1, { __kind: 'BadOrigin' }] },
  ]
  const block = await select((each) => each.setFields({ call: { error: true } }).addCall({ events: true }), {
    extrinsics: [{ signer: account(9), call: inner('Utility.batch', { calls: [remark, remark, remark] }), events }],
  })
  expect(block.calls.slice(1)).toMatchObject([
    { address: [0] },
    { address: [1], error: { __kind: 'BadOrigin' } },
    { address: [] },
  ])
  expect(block.events).toMatchObject([{ callAddress: [] }, { callAddress: [] }])
})

test('a wrapper whose events do not explain it is listed as unreadable', async () => {
  const block = await select((each) => each.addCall({}), {
    extrinsics: [{ signer: account(9), call: inner('Sudo.sudo', { call: remark }) }],
  })
  expect(block.calls.map(({ name }) => name)).toEqual(['Timestamp.set', 'Sudo.sudo'])
  expect(block.unreadable).toMatchObject([{ kind: 'CALLS', index: 1 }])
})
