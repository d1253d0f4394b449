import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { AddressFormat } from '../../../src/decode/address'
import { Decoder } from '../../../src/decode/decoder'
import { Redactions } from '../../../src/redaction/redactions'
import type { Database } from '../../../src/store/sql'
import { activity } from '../../../src/subjects/activity'
import { account, codeOf, hexOf, inner, MadeChain, type MadeBlock } from '../../decode/made-chain'
import { createTestDatabase, type TestDatabase } from '../../support/database'
import { asV14 } from './as-v14'
import { readMetadata, versionOf } from './samples'
import { prepareWith } from '../../support/prepare'
import { outside } from '../outside.mjs'

const addresses = new AddressFormat(42)
const event = (name: string, args?: unknown) => ({ name, args })
const address = (byte: number) => addresses.encode(account(byte))
const remark = inner('System.remark', { remark: '0x00' })
const ofCase = (name: string) => hexOf(gunzipSync(readFileSync(outside(`cases/metadata/${name}.v14.scale.gz`))))

let made: TestDatabase
let database: Database
beforeAll(async () => {
  made = await createTestDatabase()
  database = await made.open()
})
afterAll(() => made.drop())

/** Leaves the database with this one block, made on real metadata. */
async function index(metadata: string, block: MadeBlock): Promise<void> {
  const chain = new MadeChain(codeOf(versionOf('other-1.'), metadata))
  const blocks = await new Decoder(chain.chain).decode([chain.add(chain.genesis, block)])
  expect(blocks[0].unreadable).toEqual([])
  await activity.rollBack(database, 0)
  const indexing = activity.startIndexing({
    chain: chain.chain,
    addresses,
    redactions: Redactions.NONE,
    committed: database,
  })
  const write = await prepareWith(indexing, blocks)
  await database.transaction((sql) => write({ sql } as never))
}

const rows = async (text: string) => (await database.query(text)).map((row) => Object.values(row))
const items = () =>
  rows('select role, account, amount from analytics.account_activity order by extrinsic, event, role, account')
const extrinsics = (columns: string) =>
  rows(`select ${columns} from analytics.extrinsics where index > 0 order by index`)

test('Polymesh puts an identity before each account', async () => {
  const identity = account(0x1d)
  await index(ofCase('polymesh'), {
    events: [
      event('Balances.Transfer', [identity, account(1), undefined, account(2), 500n, identity]),
      event('Staking.Rewarded', { identity, stash: account(3), amount: 70n }),
    ],
  })
  expect(await items()).toEqual([
    ['RECEIVED', address(2), '500'],
    ['SENT', address(1), '500'],
    ['REWARDED', address(3), '70'],
  ])
})

test('Moonbeam’s Ethereum transactions have senders, fees and outcomes', async () => {
  const [sender, contract, word] = [`0x${'a1'.repeat(20)}`, `0x${'b2'.repeat(20)}`, account(0x11)]
  const signature = {
    v: 2603n,
    r: '0x851577b3385daea3da3553ac52d3ed3f667f62d369930e687a3326ced5e7c781',
    s: '0x7a2bb0f2db7c7f9595bfd2a5a7ba2c583b7f892a2acc7c89d68563e4946e7f1f',
  }
  const work = {
    action: { __kind: 'Call', value: `0x${'35'.repeat(20)}` },
    value: 10n ** 18n,
    input: `0x${'ab'.repeat(70)}`,
  }
  const value = { nonce: 9n, gasPrice: 20n, gasLimit: 21_000n, ...work, signature }
  const call = inner('Ethereum.transact', { transaction: { __kind: 'Legacy', value } })
  const ending = (__kind: string, cause: object, extraData = '0x') => ({
    call,
    events: [
      event('Balances.Withdraw', { who: sender, amount: 1000n }),
      event('Balances.Deposit', { who: sender, amount: 400n }),
      event('Balances.Deposit', { who: contract, amount: 120n }),
      event('EVM.Log', { log: { address: contract, topics: [], data: '0x' } }),
      event('Ethereum.Executed', {
        from: sender,
        to: contract,
        transactionHash: word,
        exitReason: { __kind, value: cause },
        extraData,
      }),
    ],
  })
  await index(ofCase('moonbeam'), {
    events: [
      event('Balances.Deposit', { who: contract, amount: 9n }),
      event('ParachainStaking.Rewarded', { account: contract, rewards: 9n }),
    ],
    extrinsics: [
      ending('Succeed', { __kind: 'Stopped' }),
      ending('Revert', { __kind: 'Reverted' }, hexOf(Buffer.from('Too late'))),
      ending('Fatal', { __kind: 'CallErrorAsFatal', value: { __kind: 'OutOfGas' } }),
      { call },
    ],
  })
  const recovered = '0x9d8a62f656a8d1615c1294fd71e9cfb3e4855a4f'
  expect(await extrinsics('signer, fee, success, error')).toEqual([
    [sender, '600', true, null],
    [sender, '600', false, 'Ethereum.Reverted'],
    [sender, '600', false, 'Ethereum.OutOfGas'],
    [recovered, null, true, null],
  ])
  expect(await rows('select error_docs from store.extrinsics where index = 2')).toEqual([['Too late']])
  expect(await items()).toEqual([
    ...[sender, sender, sender, recovered].map((signer) => ['SIGNED', signer, null]),
    ['REWARDED', contract, '9'],
  ])
})

describe('Asset Hub', () => {
  const signer = account(1)
  const native = { parents: 1, interior: { __kind: 'Here' } }
  const other = { parents: 0, interior: { __kind: 'X1', value: [{ __kind: 'GeneralIndex', value: 1984n }] } }
  const otherAsJson = { parents: 0, interior: { __kind: 'X1', value: [{ __kind: 'GeneralIndex', value: '1984' }] } }
  const offering = (assetId: unknown, ...events: ReturnType<typeof event>[]) => ({
    signer,
    call: remark,
    extensions: { chargeAssetTxPayment: { tip: 0n, assetId } },
    events,
  })
  const paidIn = (assetId: unknown) =>
    event('AssetTxPayment.AssetTxFeePaid', { who: signer, actualFee: 7n, tip: 0n, assetId })

  test('a fee in another asset never passes as the native token', async () => {
    const stated = event('TransactionPayment.TransactionFeePaid', { who: signer, actualFee: 5000n, tip: 0n })
    await index(readMetadata('statemine-1009001.scale.gz'), {
      extrinsics: [
        offering(other, event('Balances.Withdraw', { who: account(9), amount: 5000n }), paidIn(other)),
        offering(native, event('Balances.Withdraw', { who: signer, amount: 7n }), paidIn(native)),
        offering(other, stated),
        // As Hydration does it: the account has chosen its asset beforehand.
        offering(
          undefined,
          event('Assets.Withdrawn', { assetId: 22, who: signer, amount: 30n }),
          event('Assets.Deposited', { assetId: 22, who: signer, amount: 10n }),
          stated,
        ),
        offering(undefined, stated),
      ],
    })
    expect(await extrinsics('fee, fee_asset, asset_fee')).toEqual([
      [null, otherAsJson, '7'],
      ['7', null, null],
      [null, otherAsJson, null],
      [null, 22, '20'],
      ['5000', null, null],
    ])
  })

  test('pallet-revive’s Ethereum transaction is found by its address and by its account', async () => {
    const sender = `0x${'a1'.repeat(20)}`
    const who = sender + 'ee'.repeat(12)
    const paid = event('TransactionPayment.TransactionFeePaid', { who, actualFee: 50n, tip: 0n })
    const revert = event('Revive.EthExtrinsicRevert', { dispatchError: { __kind: 'BadOrigin' } })
    const carrying = `0x94${Buffer.from('modlpy/paddr').toString('hex')}${'00'.repeat(8)}`
    await index(asV14(readMetadata('statemint-2003001.v16.scale.gz')), {
      extrinsics: [
        { call: inner('Revive.eth_transact', { payload: '0x02' }), events: [revert, paid] },
        { call: inner('Revive.eth_transact', { payload: carrying }), events: [paid] },
      ],
    })
    expect(await extrinsics('signer, fee, success, error')).toEqual([
      [addresses.encode(who), '50', false, 'BadOrigin'],
      [addresses.encode(who), '50', true, null],
    ])
    expect(await rows('select opaque from analytics.calls where extrinsic_index > 0 order by extrinsic')).toEqual([
      [false],
      [true],
    ])
    expect(
      await rows(`select role, success from analytics.account_activity where account = '${sender}' order by extrinsic`),
    ).toEqual([
      ['SIGNED', false],
      ['SIGNED', true],
    ])
  })
})
