import { parseCalls } from '@subsquid/substrate-data/lib/parsing/call'
import { decodeEvents } from '@subsquid/substrate-data/lib/parsing/event'
import { decodeExtrinsics } from '@subsquid/substrate-data/lib/parsing/extrinsic'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import { blake2, bytesOf, loadBlake2 } from '../../src/decode/blake2'
import type { Call } from '../../src/decode/block'
import { Decoder } from '../../src/decode/decoder'
import { multisigAccount } from '../../src/decode/origin'
import { fixture } from '../support/node'
import { encodeMetadataV13 } from '../support/old-metadata'
import { PALLETS_2021 } from '../support/release-2021-v13'
import { account, codeOf, hexOf, inner, MadeChain, OK, STUDIO, type MadeExtrinsic } from './made-chain'
import { callsOf, decodeRecording } from './recorded'

describe('studio', () => {
  let studio: Awaited<ReturnType<typeof decodeRecording>>
  beforeAll(async () => void (studio = await decodeRecording(fixture('studio'))))
  afterAll(() => studio.chain.close())

  test('each wrapper gives its calls the right outcome and origin', () => {
    const addresses = new AddressFormat(42)
    const writes = callsOf(...studio.blocks.slice(2, 8)).filter(({ args }) => args?.entry)
    const keyOf = ({ args }: Call) => bytesOf(args.entry[0]).toString()
    const authors = Object.fromEntries(
      writes.filter((call) => call.success).map((call) => [keyOf(call), addresses.encode(call.origin!)]),
    )
    const byCharlie = `batch-1 batch-2 before-interrupt force-1 force-3 proxy proxy-announced dispatch-as
      dispatch-as-fallible with-weight sudo-as if-main else-fallback nested`.split(/\s+/)
    expect(authors).toEqual({
      ...Object.fromEntries(byCharlie.map((key) => [key, '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y'])),
      multisig: '5F6JSs7vuHYEaM88YuX185ZSHJHCAQiF46ygVeTW4iR2TZxq',
      'multisig-1': '5HaswzKkUvAm1dUspG71KFUdUQWXsvzyfpikgjwy4LDivB9Y',
      derivative: '5E3wj6reXntQ8WTwYawi2Ev86TPhxSXtbtkmdNMZtKRstRJx',
    })
    expect(writes.filter((call) => keyOf(call).startsWith('NO-')).length).toBeGreaterThan(3)
    expect(callsOf(...studio.blocks).filter((call) => call.isOpaque)).toEqual([])
  })

  test('all that the runtime ran by itself is read', async () => {
    const names = (await Promise.all(studio.blocks.map((block) => block.dispatches())))
      .flat()
      .map(({ call }) => call?.name)
    expect(names).not.toContain(undefined)
    expect(names).toEqual(
      expect.arrayContaining([
        'Metasave.world_mod_data_record',
        'System.set_storage',
        'Referenda.nudge_referendum',
        'Treasury.spend_local',
        'Democracy.fast_track',
      ]),
    )
  })

  test("the calls that Subsquid's parser finds successful are successful here", () => {
    let compared = 0
    for (const { runtime, raw, extrinsics } of studio.blocks.slice(1)) {
      const theirs = parseCalls(
        { runtime } as never,
        decodeExtrinsics(runtime, raw.extrinsics, true),
        decodeEvents(runtime, raw.events!),
      )
      for (const { extrinsicIndex, address, name, success } of theirs) {
        const ours = address.reduce((call, place) => call.children[place], extrinsics[extrinsicIndex].call!)
        expect({ name: ours.name, success: ours.success }).toEqual({ name, success })
        compared++
      }
    }
    expect(compared).toBeGreaterThan(300)
  })
})

test('in random, a world write took effect exactly where its event says so', async () => {
  const { chain, blocks } = await decodeRecording(fixture('random'))
  const calls = callsOf(...blocks)
  expect(calls.filter((call) => call.isOpaque)).toEqual([])
  const writes = calls.filter((call) => call.name === 'Metasave.world_update_data_record' && call.success)
  const announced = blocks
    .flatMap((block) => block.extrinsics.flatMap(({ events }) => events))
    .filter(({ name }) => name === 'Metasave.WorldDataUpdate')
  expect(writes.length).toBeGreaterThan(100)
  expect(writes.map(({ args }) => [args.game, args.entry])).toEqual(announced.map(({ args }) => args))
  expect(writes.flatMap(({ events }) => events.filter(({ name }) => name === 'Metasave.WorldDataUpdate'))).toEqual(
    announced,
  )
  await chain.close()
})

const event = (name: string, args?: unknown) => ({ name, args })
const remark = inner('System.remark', { remark: '0x00' })
const outline = (call: Call): unknown => [call.isOpaque ? 'opaque' : call.success, ...call.children.map(outline)]

async function callOf(made: MadeChain, extrinsic: MadeExtrinsic, parent = made.genesis): Promise<Call> {
  const [block] = await new Decoder(made.chain).decode([
    made.add(parent, { extrinsics: [{ signer: account(1), ...extrinsic }] }),
  ])
  return block.extrinsics[1].call!
}

describe('events of hidden calls', () => {
  const motion = inner('Council.execute', { proposal: remark, lengthBound: 10 })
  const [done, completed] = [event('Utility.ItemCompleted'), event('Utility.BatchCompleted')]
  const failed = event('Utility.ItemFailed', { error: { __kind: 'BadOrigin' } })
  const withErrors = event('Utility.BatchCompletedWithErrors')

  test('are not taken for those of the batch around them', async () => {
    const call = inner('Utility.force_batch', { calls: [remark, motion] })
    const events = [failed, done, completed, done, withErrors]
    expect(outline(await callOf(new MadeChain(), { call, events }))).toEqual([true, [false], [true]])
  })

  test('make a batch opaque where they could be either item’s', async () => {
    const call = inner('Utility.force_batch', { calls: [motion, motion] })
    const events = [failed, withErrors, done, completed, done, withErrors]
    expect(outline(await callOf(new MadeChain(), { call, events }))).toEqual(['opaque'])
  })

  test('make a call that should wrap nothing opaque', async () => {
    expect(outline(await callOf(new MadeChain(), { call: remark, events: [done, completed] }))).toEqual(['opaque'])
    const call = inner('Utility.batch', { calls: [remark] })
    expect(outline(await callOf(new MadeChain(), { call, events: [done, completed, done, completed] }))).toEqual([
      true,
      ['opaque'],
    ])
  })

  test('that fit no reading make the wrapper opaque', async () => {
    expect(outline(await callOf(new MadeChain(), { call: inner('Sudo.sudo', { call: remark }), events: [] }))).toEqual([
      'opaque',
    ])
  })
})

describe('wrappers of 2021', () => {
  const CALL = 'Box<<T as Config>::Call>'
  const multi = { threshold: 'u16', other_signatories: 'Vec<T::AccountId>' }
  const code = codeOf(
    STUDIO.version,
    encodeMetadataV13([
      ...PALLETS_2021,
      {
        index: 20,
        name: 'Tools',
        calls: { batch: { calls: 'Vec<<T as Config>::Call>' } },
        events: { BatchInterrupted: ['u32', 'DispatchError'], BatchCompleted: [] },
      },
      { index: 21, name: 'Recovery', calls: { as_recovered: { account: 'T::AccountId', call: CALL } } },
      { index: 22, name: 'Mystery', calls: { perhaps: { chance: 'u8', call: CALL } } },
      {
        index: 23,
        name: 'Multisig',
        calls: {
          as_multi: { ...multi, call: 'OpaqueCall', store_call: 'bool' },
          approve_as_multi: { ...multi, call_hash: '[u8; 32]' },
        },
        events: {
          NewMultisig: ['AccountId', 'AccountId', 'CallHash'],
          MultisigExecuted: ['AccountId', 'Timepoint<BlockNumber>', 'AccountId', 'CallHash', 'DispatchResult'],
        },
        storage: { Calls: { types: ['[u8; 32]', '(OpaqueCall, T::AccountId, BalanceOf<T>)'], hasher: 'Identity' } },
      },
    ]),
  )
  const write = inner('TemplateModule.register_game', { game: 7 })
  const bytes = hexOf(code.runtime.encodeCall(write))
  const signatories = { threshold: 2, otherSignatories: [account(2)] }
  beforeAll(loadBlake2)
  const approval = () => {
    const callHash = blake2(bytesOf(bytes))
    const executed = event('Multisig.MultisigExecuted', [account(1), { height: 1, index: 1 }, account(9), callHash, OK])
    return { call: inner('Multisig.approve_as_multi', { ...signatories, callHash }), events: [executed] }
  }

  test('batches that mark no items, under any pallet name', async () => {
    const call = inner('Tools.batch', { calls: [inner('Tools.batch', { calls: [write, write, write] }), write] })
    const events = [
      event('Tools.BatchInterrupted', [1, { __kind: 'Module', value: { index: 9, error: 2 } }]),
      event('Tools.BatchCompleted'),
    ]
    const tree = await callOf(new MadeChain(code), { call, events })
    expect(outline(tree)).toEqual([true, [true, [true], [false], [false]], [true]])
    expect(tree.children[0].children.map(({ error }) => error?.name)).toEqual([
      undefined,
      'AlreadyRegisteredGame',
      undefined,
    ])
  })

  test('recovery acts for the lost account, and an unknown carrier is opaque', async () => {
    const recovered = await callOf(new MadeChain(code), {
      call: inner('Recovery.as_recovered', { account: account(5), call: write }),
    })
    expect(recovered.children).toMatchObject([{ success: true, origin: account(5) }])
    expect(
      outline(await callOf(new MadeChain(code), { call: inner('Mystery.perhaps', { chance: 1, call: write }) })),
    ).toEqual(['opaque'])
  })

  test('an approval runs the call that an earlier block stored', async () => {
    const made = new MadeChain(code)
    const parent = made.add(made.genesis, {
      storage: [['Multisig.Calls', [blake2(bytesOf(bytes))], [bytes, account(2), 0n]]],
    })
    expect((await callOf(made, approval(), parent)).children).toMatchObject([
      { name: 'TemplateModule.register_game', success: true, origin: multisigAccount(account(1), [account(2)], 2) },
    ])
    expect(outline(await callOf(made, approval()))).toEqual(['opaque'])
  })

  test('or that the same block stored', async () => {
    const made = new MadeChain(code)
    const opening = {
      signer: account(2),
      call: inner('Multisig.as_multi', { threshold: 2, otherSignatories: [account(1)], call: bytes, storeCall: true }),
      events: [event('Multisig.NewMultisig', [account(2), account(9), blake2(bytesOf(bytes))])],
    }
    const [block] = await new Decoder(made.chain).decode([
      made.add(made.genesis, { extrinsics: [opening, { signer: account(1), ...approval() }] }),
    ])
    expect(block.extrinsics.slice(1).map(({ call }) => outline(call!))).toEqual([
      [true, [false]],
      [true, [true]],
    ])
  })
})
