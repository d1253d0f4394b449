import { join } from 'node:path'
import { keccakAsHex } from '@polkadot/util-crypto'
import { expect, test } from 'vitest'
import { bytesOf } from '../../../src/decode/blake2'
import { storageKey } from '../../../src/decode/state'
import { key } from '../../chronicle/fill'
import { address, type Forge, type Named, type Stored } from '../../chronicle/forge'
import { lineOf } from '../../chronicle/forged-chain'
import { scratchDirectory, scratchIndex, scratchService } from '../../support/scratch'
import { squidsReach } from '../../support/squid'
import * as chain from './contracts-chain'
import { ALICE, BOB, CLUB, CODE, GUILD, NEXT_CODE, OTHER_CODE, STRANGER } from './contracts-chain'
import {
  call,
  called,
  codeChanged,
  create,
  inner,
  instantiated,
  said,
  saidByIndex,
  say,
  saying,
} from './contracts-chain'
import { guildMetadata } from './guild'
import { squidsFor, type Listed } from './config'

const runs = (contract: string, codeHash: string): Stored => ['Contracts.ContractInfoOf', [contract], { codeHash }]
const guild = (...metadata: unknown[]): Listed => ({ address: GUILD, metadata })
const batch = (name: string, ...calls: Named[]): Named => [`Utility.${name}`, { calls: calls.map(inner) }]
const [DONE, COMPLETED]: Named[] = [['Utility.ItemCompleted'], ['Utility.BatchCompleted']]

/** Indexes the chain, and gives a reader of the squid's tables. Accounts show as `#1`, and null as a dash. */
async function index(forge: Forge, contracts: Listed[], prefixes?: string[]) {
  const replay = forge.save(join(scratchDirectory(), 'chain.jsonl.gz'), prefixes)
  const service = await scratchService({ replay, settings: { squids: squidsFor(contracts) } })
  await squidsReach(service, forge.blocks.length - 1)
  return async (table: string, columns: string) =>
    (await service.database.query(`select ${columns} from contracts.${table} order by id`)).map(lineOf)
}

const TEXT = "args->>'text'"

test('calls are found in wrappers, each with its own caller and outcome', async () => {
  const forge = chain.contractsChain(14, [runs(GUILD, CODE)])
  const error = chain.moduleError(forge, 'ContractReverted')
  const to = (words: string, value?: bigint) => call(GUILD, say(words), value)
  const blocks: NonNullable<Parameters<Forge['add']>[0]['calls']> = [
    { by: ALICE, call: to('plain', 2n ** 100n), events: [called(ALICE, GUILD)] },
    { by: ALICE, call: to('reverted'), error },
    {
      by: ALICE,
      call: batch('batch', to('first'), to('second'), to('never')),
      events: [called(ALICE, GUILD), DONE, ['Utility.BatchInterrupted', [1, error]]],
    },
    {
      by: ALICE,
      call: batch('force_batch', to('lost'), to('kept')),
      events: [['Utility.ItemFailed', ['BadOrigin']], called(ALICE, GUILD), DONE, ['Utility.BatchCompletedWithErrors']],
    },
    {
      by: ALICE,
      call: ['Proxy.proxy', { real: BOB, call: inner(batch('batch_all', to('proxied'))) }],
      events: [called(BOB, GUILD), DONE, COMPLETED, ['Proxy.ProxyExecuted', ['Ok']]],
    },
    {
      by: ALICE,
      call: ['Sudo.sudo', { call: inner(to('root')) }],
      events: [
        ['Contracts.Called', ['Root', GUILD]],
        ['Sudo.Sudid', ['Ok']],
      ],
    },
    {
      by: ALICE,
      call: ['Contracts.call_old_weight', { dest: GUILD, data: say('old') }],
      events: [called(ALICE, GUILD)],
    },
    { by: ALICE, call: call({ __kind: 'Index', value: 7 }, say('indexed')), events: [called(ALICE, GUILD)] },
    // Through a contract that is not listed, and then by way of one back into itself.
    {
      by: BOB,
      call: call(STRANGER, '0xff'),
      events: [said(STRANGER, 'not ours'), called(STRANGER, GUILD), called(BOB, STRANGER)],
    },
    { by: BOB, call: to('outer'), events: [called(STRANGER, GUILD), called(GUILD, STRANGER), called(BOB, GUILD)] },
  ]
  forge.add({ calls: blocks.slice(0, 5) })
  forge.add({ events: [called(BOB, GUILD)], calls: blocks.slice(5) })

  const rows = await index(forge, [guild(guildMetadata(5))])
  expect(await rows('contract_call', `extrinsic, caller, direct, success, error, value, ${TEXT}`)).toEqual([
    `1-1 #1 true true - ${2n ** 100n} plain`,
    '1-2 #1 true false Contracts.ContractReverted 0 reverted',
    '1-3 #1 true true - 0 first',
    '1-3 #1 true false Contracts.ContractReverted 0 second',
    '1-4 #1 true false BadOrigin 0 lost',
    '1-4 #1 true true - 0 kept',
    '1-5 #2 true true - 0 proxied',
    '- #2 false true - - -',
    '2-1 - true true - 0 root',
    '2-2 #1 true true - 0 old',
    '2-3 #1 true true - 0 indexed',
    '2-4 #12 false true - - -',
    '2-5 #2 true true - 0 outer',
    '2-5 #12 false true - - -',
  ])
  expect(await rows('contract', 'id, name, call_count, event_count, undecoded_count')).toEqual(['#10 guild 14 0 0'])
})

test('an instantiation has its constructor where an extrinsic shows it', async () => {
  const forge = chain.contractsChain(14, [], { BlakeTwo256: 'Keccak256' })
  const wasm = '0x0061736d'
  const uploaded = keccakAsHex(bytesOf(wasm))
  const child = key(13)
  forge.add({
    calls: [{ by: BOB, call: call(GUILD, say('early')), error: chain.moduleError(forge, 'ContractNotFound') }],
  })
  forge.add({
    calls: [
      {
        by: ALICE,
        call: batch(
          'batch_all',
          ['Contracts.instantiate', { codeHash: CODE, data: create('one', 1n), value: 5 }],
          ['Contracts.instantiate_with_code', { code: wasm, data: create('two', 2n), value: 6 }],
        ),
        // The first constructor makes a contract of its own.
        events: [
          said(GUILD, 'born'),
          instantiated(GUILD, child),
          instantiated(ALICE, GUILD),
          DONE,
          instantiated(ALICE, CLUB),
          DONE,
          COMPLETED,
        ],
      },
    ],
    storage: [runs(child, CODE)],
  })
  forge.add({
    calls: [
      {
        by: ALICE,
        call: call(CLUB, say('bye')),
        events: [['Contracts.Terminated', [CLUB, ALICE]], called(ALICE, CLUB)],
      },
    ],
  })

  const rows = await index(forge, [
    guild(guildMetadata(5)),
    { address: address(11), name: 'Club', metadata: [guildMetadata(4, uploaded)] },
    { address: child, metadata: [guildMetadata(5)] },
    { address: STRANGER, metadata: [guildMetadata(5)] },
  ])
  expect(await rows('contract_instantiation', 'contract_id, deployer, code_hash, value, name, args::text')).toEqual([
    `#13 #10 ${CODE} - - -`,
    `#10 #1 ${CODE} 5 new {"fee": "1", "motto": "one"}`,
    `#11 #1 ${uploaded} 6 new {"fee": "2", "motto": "two"}`,
  ])
  expect(await rows('contract_event', TEXT)).toEqual(['born'])
  expect(await rows('contract_call', `fault, ${TEXT}`)).toEqual(['UNKNOWN_CODE -', '- bye'])
  expect(await rows('contract', 'id, name, code_hash, instantiated_at_height, terminated_at_height')).toEqual([
    `#10 guild ${CODE} 2 -`,
    '#11 Club - 2 3',
    '#12 guild - - -',
    `#13 guild ${CODE} 2 -`,
  ])
})

/** Its events stand in another order, so that the first code's `Said` would read as `Shouted`. */
const successor = (version: number) =>
  guildMetadata(version, NEXT_CODE, { Said: { text: 'str' }, Shouted: { text: 'str' } })

function upgradedChain(): Forge {
  const forge = chain.contractsChain(14, [runs(GUILD, CODE)])
  const speak = (words: string, ...before: Named[]) => ({
    by: ALICE,
    call: call(GUILD, say(words)),
    events: [...before, saidByIndex(GUILD, words), called(ALICE, GUILD)],
  })
  const upgrade = codeChanged(GUILD, CODE, NEXT_CODE)
  forge.add({
    calls: [speak('before'), speak('upgrading', upgrade), speak('after')],
    storage: [runs(GUILD, NEXT_CODE)],
  })
  forge.add({ calls: [speak('later')] })
  forge.add({
    calls: [
      {
        by: ALICE,
        call: ['Sudo.sudo', { call: inner(['Contracts.set_code', { dest: GUILD, codeHash: CODE }]) }],
        events: [codeChanged(GUILD, NEXT_CODE, CODE), ['Sudo.Sudid', ['Ok']]],
      },
      speak('back'),
    ],
    storage: [runs(GUILD, CODE)],
  })
  // The scheduler's calls are out of sight, so the contract may have replaced its own code, or root before calling it.
  forge.add({
    events: [upgrade, saidByIndex(GUILD, 'scheduled'), called(BOB, GUILD)],
    storage: [runs(GUILD, NEXT_CODE)],
  })
  return forge
}

test.each([
  ['the first code', [guildMetadata(4)], ['Said', 'Said', 'OTHER_CODE', 'OTHER_CODE', 'Said', 'OTHER_CODE'], 5],
  [
    'the second code',
    [successor(4)],
    ['OTHER_CODE', 'OTHER_CODE', 'Shouted', 'Shouted', 'OTHER_CODE', 'OTHER_CODE'],
    7,
  ],
  ['both codes', [guildMetadata(4), successor(4)], ['Said', 'Said', 'Shouted', 'Shouted', 'Said', 'AMBIGUOUS'], 1],
])('across upgrades, metadata of %s decodes its own data alone', async (_, metadata, events, undecoded) => {
  const rows = await index(upgradedChain(), [guild(...metadata)])
  expect(await rows('contract_event', 'coalesce(name, fault)')).toEqual(events)
  expect(await rows('contract_call where direct', 'coalesce(name, fault)')).toEqual(
    events.slice(0, 5).map((event) => (event === 'OTHER_CODE' ? event : 'say')),
  )
  expect(await rows('contract', 'code_hash, undecoded_count')).toEqual([`${NEXT_CODE} ${undecoded}`])
  expect(await rows('contract_code_change', 'height, new_code_hash')).toEqual([
    `1 ${NEXT_CODE}`,
    `3 ${CODE}`,
    `4 ${NEXT_CODE}`,
  ])
})

test('an event before the end of a delegate call may be of either code', async () => {
  const forge = chain.contractsChain(14, [runs(GUILD, CODE)])
  const delegating = (codeHash: string, data: Named) => ({
    by: ALICE,
    call: call(GUILD, say('')),
    events: [
      data,
      ['Contracts.DelegateCalled', [GUILD, codeHash]],
      said(GUILD, 'own'),
      called(ALICE, GUILD),
    ] as Named[],
  })
  forge.add({
    calls: [delegating(OTHER_CODE, said(GUILD, 'whose')), delegating(NEXT_CODE, saidByIndex(GUILD, 'lent'))],
  })

  const rows = await index(forge, [guild(guildMetadata(5), successor(4))])
  expect(await rows('contract_event', `coalesce(name, fault), ${TEXT}`)).toEqual([
    'OTHER_CODE -',
    'Said own',
    'Shouted lent',
    'Said own',
  ])
})

test('without storage, only a contract whose instantiation is seen has a known code', async () => {
  const forge = chain.contractsChain(14, [runs(GUILD, CODE)])
  const birth: Named = ['Contracts.instantiate', { codeHash: CODE, data: create('', 0n) }]
  forge.add({ calls: [{ by: ALICE, call: birth, events: [instantiated(ALICE, CLUB)] }] })
  forge.add({ calls: [saying(ALICE, GUILD, 'unknown'), saying(ALICE, CLUB, 'known')] })
  const pallets = Object.keys(forge.runtime.description.storage).filter((pallet) => pallet !== 'Contracts')
  const prefixes = pallets.flatMap((pallet) =>
    Object.keys(forge.runtime.description.storage[pallet].items)
      .slice(0, 1)
      .map((item) => storageKey(forge.runtime, `${pallet}.${item}`, []).slice(0, 34)),
  )

  const metadata = [guildMetadata(5)]
  const rows = await index(forge, [guild(...metadata), { address: CLUB, metadata }], prefixes)
  expect(await rows('contract_event', `fault, ${TEXT}`)).toEqual(['UNKNOWN_CODE -', '- known'])
})

test.each([
  [11, 'Contracts.ContractExecution', 0, (codeHash: string) => ({ __kind: 'Alive', value: { codeHash } })],
  [13, 'Contracts.ContractEmitted', 1, (codeHash: string) => ({ codeHash })],
] as const)('a runtime with metadata V%i is read too', async (runtime, emitted, version, info) => {
  const forge = chain.contractsChain(runtime, [['Contracts.ContractInfoOf', [GUILD], info(CODE)]])
  const birth = (motto: string): Named => [
    'Contracts.instantiate',
    { codeHash: CODE, data: create(motto, 0n), endowment: 9 },
  ]
  const marks = forge.runtime.hasEvent(DONE[0]) ? [DONE] : []
  forge.add({
    calls: [
      { by: ALICE, call: call(GUILD, say('hello'), 3n), events: [saidByIndex(GUILD, 'hello', emitted)] },
      { by: ALICE, call: call(GUILD, say('dry')), error: chain.moduleError(forge, 'InvalidScheduleVersion') },
      {
        by: BOB,
        call: batch('batch', birth('theirs'), birth('ours')),
        events: [instantiated(BOB, STRANGER), ...marks, instantiated(BOB, CLUB), ...marks, COMPLETED],
      },
    ],
  })

  const metadata = [guildMetadata(version)]
  const rows = await index(forge, [guild(...metadata), { address: CLUB, metadata }])
  expect(await rows('contract_call', `caller, value, error, ${TEXT}`)).toEqual([
    '#1 3 - hello',
    '#1 0 Contracts.InvalidScheduleVersion dry',
  ])
  expect(await rows('contract_event', `name, ${TEXT}`)).toEqual(['Said hello'])
  expect(await rows('contract_instantiation', "contract_id, deployer, value, args->>'motto'")).toEqual([
    '#11 #2 9 ours',
  ])
})

test("after a gap, a contract's code is read again", async () => {
  const forge = chain.contractsChain(14, [runs(GUILD, CODE)])
  for (let height = 1; height <= 12; height++) {
    const calls = height === 1 ? [saying(ALICE, GUILD, 'before')] : []
    forge.add({ calls, storage: height === 3 ? [runs(GUILD, NEXT_CODE)] : [], finalized: height })
  }
  const file = forge.save(join(scratchDirectory(), 'chain.jsonl.gz'))
  const settings = { gaps: 'allow' as const, squids: squidsFor([guild(guildMetadata(5, CODE))]) }
  const { node, service } = await scratchIndex(file, { from: 1, prune: 4 }, { settings })
  const code = () => service.database.query('select code_hash from contracts.contract')
  await squidsReach(service, 1)
  expect(await code()).toEqual([{ code_hash: CODE }])
  await node.stop()
  node.next(100)
  await node.resume()
  await squidsReach(service, 12)
  expect(await code()).toEqual([{ code_hash: NEXT_CODE }])
})
