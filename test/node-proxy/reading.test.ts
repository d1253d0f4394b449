import { afterAll, beforeAll, expect, test } from 'vitest'
import { parseAddress } from '../../src/decode/address'
import { storageKey } from '../../src/decode/state'
import { STUDIO } from '../decode/made-chain'
import { eventually } from '../support/client'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'

const CHARLIE = '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y'
const STORAGE =
  'query ($pallet: String!, $item: String!, $keys: [JSON!], $at: At) { storage(pallet: $pallet, item: $item, keys: $keys, at: $at) }'
const ENTRIES = `query ($pallet: String!, $item: String!, $keys: [JSON!], $first: Int! = 100, $after: Cursor) {
  storageEntries(pallet: $pallet, item: $item, keys: $keys, first: $first, after: $after) { entries { key keys value } block { height } cursor hasMore } }`

let node: TestNode
let service: TestService
const storage = async (pallet: string, item: string, keys?: unknown[], at?: object) =>
  (await service.query(STORAGE, { pallet, item, keys, at })).storage
const entries = async (variables: object) => (await service.query(ENTRIES, variables)).storageEntries

beforeAll(async () => {
  node = await startTestNode(fixture('studio'), { from: 118 })
  service = await startTestService({ rpc: node.url })
  await service.reach(node.heads)
})
afterAll(async () => {
  await service?.close()
  await node?.close()
})

test('storage decodes any item at any block, from keys in their JSON form', async () => {
  expect(await storage('System', 'Number')).toBe(118)
  expect(await storage('system', 'number', [], { height: 9 })).toBe(9)
  expect(await storage('Metasave', 'AuthoritiesMap', [CHARLIE], { height: 1 })).toEqual([
    [7, { __kind: 'InternalExternal' }],
  ])
  expect(await storage('System', 'Account', [parseAddress(CHARLIE)])).toMatchObject({
    nonce: expect.any(Number),
    data: { free: expect.stringMatching(/^\d+$/) },
  })
  expect(await storage('Sudo', 'Key')).toBe('5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY')
  const { inline } = await service.query(
    '{ inline: storage(pallet: "Metasave", item: "WorldDataMap", keys: [0, {__kind: "External"}], at: {height: 0}) }',
  )
  expect(inline).toEqual([['0x54696d65', '0x01000000']])
  expect(await storage('Metasave', 'UserDataMap', [['4294967295', CHARLIE], 'INTERNAL'])).toEqual([])
  expect(await storage('Staking', 'Ledger', [`0x${'11'.repeat(32)}`])).toBeNull()
})

test.each([
  ['Sistem', 'Number', [], 'UNKNOWN_PALLET', 'The nearest is System'],
  ['System', 'constructor', [], 'UNKNOWN_ITEM', 'no storage item'],
  ['System', 'Account', [], 'BAD_INPUT', 'storageEntries'],
  ['System', 'Account', ['Alice'], 'BAD_ADDRESS', 'Alice'],
  ['Metasave', 'WorldDataMap', [2 ** 32, 'External'], 'BAD_INPUT', 'u32'],
  ['Metasave', 'WorldDataMap', [1, 'Sideways'], 'BAD_INPUT', 'External, Internal'],
  ['Metasave', 'UserDataMap', [[1], 'External'], 'BAD_INPUT', 'a list of 2'],
])('storage refuses %s.%s with %j', async (pallet, item, keys, code, words) => {
  await expect(storage(pallet, item, keys)).rejects.toMatchObject({ code, message: expect.stringContaining(words) })
})

test('metadata and constant describe the runtime', async () => {
  const data =
    await service.query(`{ all: metadata one: metadata(pallet: "Metasave") balances: metadata(pallet: "Balances")
    constant(pallet: "System", name: "SS58Prefix") deposit: constant(pallet: "Balances", name: "ExistentialDeposit") }`)
  expect(data.all).toMatchObject({
    specVersion: 100,
    metadataVersion: 14,
    pallets: expect.arrayContaining([{ name: 'Metasave', index: 40 }]),
  })
  expect(data.one.calls[6]).toMatchObject({
    name: 'add_authority',
    fields: [
      { name: 'game', type: 'u32' },
      { name: 'newAuthority', type: 'AccountId' },
      { name: 'access', type: 'Access' },
    ],
  })
  expect(data.one.types.Access.variants.map(({ name }: any) => name)).toEqual(['External', 'InternalExternal'])
  expect(data.one.storage[0]).toMatchObject({
    name: 'WorldDataMap',
    type: 'Vec<(Bytes, Bytes)>',
    keys: [{ type: 'u32', hasher: 'Twox64Concat' }, { type: 'Route' }],
  })
  expect(data.balances.errors).toContainEqual(
    expect.objectContaining({ name: 'InsufficientBalance', docs: expect.stringContaining('too low') }),
  )
  expect([data.constant, data.deposit]).toEqual([42, `${STUDIO.runtime.getConstant('Balances.ExistentialDeposit')}`])
  for (const { name } of data.all.pallets)
    expect((await service.query('query ($name: String) { metadata(pallet: $name) }', { name })).metadata.name).toBe(
      name,
    )
})

test('submit is off by default, and a node that cannot price is named as the cause', async () => {
  await expect(service.query('mutation { submit(extrinsic: "0x0400") { id } }')).rejects.toMatchObject({
    code: 'SUBMIT_DISABLED',
  })
  const fee = service.query(`{ estimateFee(extrinsic: "${node.recording.block(7).extrinsics[1]}") }`)
  await expect(fee).rejects.toMatchObject({ code: 'NODE_REFUSED' })
})

test('the pages of a map all read the block that the first one read', async () => {
  const map = { pallet: 'System', item: 'Account' }
  const truth = node.recording.entries(118, storageKey(STUDIO.runtime, 'System.Account', [])).map(([key]) => key)
  const pages = [await entries({ ...map, first: 5 })]
  await service.reach(node.next())
  while (pages.at(-1).hasMore) pages.push(await entries({ ...map, first: 5, after: pages.at(-1).cursor }))
  expect(pages.length).toBeGreaterThan(2)
  expect(pages.flatMap((page) => page.entries.map(({ key }: any) => key))).toEqual(truth)
  expect(new Set(pages.map(({ block }) => block.height))).toEqual(new Set([118]))
  const game = await entries({ pallet: 'Metasave', item: 'WorldDataMap', keys: [0] })
  expect(game.entries.map(({ keys }: any) => keys)).toContainEqual([0, { __kind: 'External' }])
  expect(game.entries.every(({ keys }: any) => keys[0] === 0)).toBe(true)
  await expect(entries({ pallet: 'Metasave', item: 'WorldDataMap', after: pages[0].cursor })).rejects.toMatchObject({
    code: 'BAD_CURSOR',
  })
})

test('a subscription holds the best chain’s value through every fork, and across an upgrade', async () => {
  const watch = (name: string) => service.subscribe(`subscription { storage(${name}) { value block { hash } } }`)
  const [parent, key] = [watch('pallet: "System", item: "ParentHash"'), watch('pallet: "Sudo", item: "Key"')]
  await eventually(() => expect(key.values).toHaveLength(1))
  do {
    await service.reach(node.heads)
    const { parentHash } = node.recording.block(node.heads.best.hash).header
    await eventually(() => expect([parent.errors, parent.values.at(-1)?.value]).toEqual([[], parentHash]))
  } while (!node.next().done)
  expect(key.values).toHaveLength(1)
  await Promise.all([parent.close(), key.close()])

  const versions = await service.query('{ before: metadata(at: {height: 151}) after: metadata(at: {height: 153}) }')
  expect([versions.before.specVersion, versions.after.specVersion]).toEqual([100, 101])
  const events = await storage('System', 'Events', [], { height: 152 })
  expect(events.map(({ event }: any) => event.value.__kind)).toContain('CodeUpdated')
})

test('state that the node has pruned is reported as such', async () => {
  node.faults.prune = 5
  await expect(storage('System', 'Number', [], { height: 50 })).rejects.toMatchObject({ code: 'STATE_UNAVAILABLE' })
})
