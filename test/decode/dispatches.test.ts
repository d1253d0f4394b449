import { beforeAll, expect, test } from 'vitest'
import { blake2, bytesOf, loadBlake2 } from '../../src/decode/blake2'
import { Decoder } from '../../src/decode/decoder'
import { encodeMetadataV13 } from '../support/old-metadata'
import { PALLETS_2021 } from '../support/release-2021-v13'
import { account, codeOf, hexOf, inner, MadeChain, OK, STUDIO, type MadeBlock } from './made-chain'

beforeAll(loadBlake2)

const write = inner('Metasave.register_game', { game: 7 })
const bytes = hexOf(STUDIO.runtime.encodeCall(write))
const root = { __kind: 'system', value: { __kind: 'Root' } }
const dispatched = (index: number, id?: string) => ({
  name: 'Scheduler.Dispatched',
  args: { task: [2, index], id, result: OK },
})

async function namesRun(made: MadeChain, parent: MadeBlock, block: MadeBlock) {
  const raw = made.add(made.add(made.genesis, parent), block)
  const [decoded] = await new Decoder(made.chain).decode([raw])
  return (await decoded.dispatches()).map(({ call }) => call?.name ?? null)
}

test('a scheduled call is read inline or from its preimage, and is null where it is not there', async () => {
  const hash = blake2(bytesOf(bytes))
  const len = bytes.length / 2 - 1
  const calls = [
    { __kind: 'Inline', value: bytes },
    { __kind: 'Lookup', hash, len },
    { __kind: 'Legacy', hash },
    { __kind: 'Lookup', hash: account(3), len },
  ]
  const storage: MadeBlock['storage'] = [
    ['Scheduler.Agenda', [2], [undefined, ...calls.map((call) => ({ priority: 0, call, origin: root }))]],
    ['Preimage.PreimageFor', [[hash, len]], bytes],
    ['Preimage.RequestStatusFor', [hash], { __kind: 'Requested', count: 1, maybeLen: len }],
  ]
  const events = [dispatched(1), dispatched(2), dispatched(3), dispatched(4), dispatched(0), dispatched(1, account(8))]
  const name = 'Metasave.register_game'
  expect(await namesRun(new MadeChain(), { storage }, { events })).toEqual([name, name, name, null, null, null])
  expect(
    await namesRun(Object.assign(new MadeChain(), { oldestState: 2 }), { storage }, { events: [dispatched(1)] }),
  ).toEqual([null])
})

test('a motion that never stood in storage is found in the call that brought it', async () => {
  const executed = { name: 'Council.MemberExecuted', args: { proposalHash: blake2(bytesOf(bytes)), result: OK } }
  const motion = inner('Council.execute', { proposal: write, lengthBound: 99 })
  expect(
    await namesRun(new MadeChain(), {}, { extrinsics: [{ signer: account(1), call: motion, events: [executed] }] }),
  ).toEqual(['Metasave.register_game'])

  const task = {
    priority: 0,
    origin: root,
    call: { __kind: 'Inline', value: hexOf(STUDIO.runtime.encodeCall(motion)) },
  }
  const names = await namesRun(
    new MadeChain(),
    { storage: [['Scheduler.Agenda', [2], [task]]] },
    { events: [executed, dispatched(0)] },
  )
  expect(names).toEqual(['Metasave.register_game', 'Council.execute'])
})

test("old Democracy's enactment is followed to the proposal", async () => {
  const code = codeOf(
    STUDIO.version,
    encodeMetadataV13([
      ...PALLETS_2021,
      {
        index: 20,
        name: 'Scheduler',
        events: { Dispatched: ['TaskAddress<BlockNumber>', 'Option<Vec<u8>>', 'DispatchResult'] },
        storage: { Agenda: { types: ['T::BlockNumber', 'Vec<Option<Scheduled>>'], fallback: '0x00' } },
      },
      {
        index: 21,
        name: 'Democracy',
        calls: { enact_proposal: { proposal_hash: 'T::Hash', index: 'ReferendumIndex' } },
        events: { Executed: ['ReferendumIndex', 'bool'] },
        storage: {
          ReferendumInfoOf: { types: ['ReferendumIndex', 'ReferendumInfo'] },
          Preimages: { types: ['T::Hash', 'PreimageStatus'], hasher: 'Identity' },
        },
      },
    ]),
  )
  const data = hexOf(code.runtime.encodeCall(inner('System.kill_storage', { keys: [] })))
  const proposalHash = blake2(bytesOf(data))
  const storage: MadeBlock['storage'] = [
    [
      'Scheduler.Agenda',
      [2],
      [
        {
          maybeId: '0x01',
          priority: 0,
          call: inner('Democracy.enact_proposal', { proposalHash, index: 4 }),
          origin: { ...root, __kind: 'System' },
        },
      ],
    ],
    [
      'Democracy.Preimages',
      [proposalHash],
      { __kind: 'Available', value: { data, provider: account(1), deposit: 0n, since: 1 } },
    ],
  ]
  const events = [
    { name: 'Democracy.Executed', args: [4, true] },
    { name: 'Scheduler.Dispatched', args: [[2, 0], '0x01', OK] },
  ]
  expect(await namesRun(new MadeChain(code), { storage }, { events })).toEqual([
    'System.kill_storage',
    'Democracy.enact_proposal',
  ])
})
