import { decodeAddress, encodeAddress } from '@polkadot/util-crypto'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { publicKeyIn } from '../../src/decode/address'
import { loadModel } from '../../src/graphql/openreader-bundle'
import { checkApi } from '../../src/service/serving'
import { BUILT_IN } from '../../src/service/subjects'
import { playerKey } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { scratchIndex, scratchRecording } from '../support/scratch'
import { startTestService, type TestService } from '../support/service'
import { scratchSquid, squidsReach } from '../support/squid'

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const ADDRESS = /\b5\w{47}\b/g
const hex = (address: string) => `0x${Buffer.from(decodeAddress(address)).toString('hex')}`
const upper = (address: string) => `0x${hex(address).slice(2).toUpperCase()}`
const polkadot = (address: string) => encodeAddress(address, 0)
const SPELLERS = [hex, upper, polkadot, (address: string) => encodeAddress(address, 1284)]
const respelled = (text: string) => SPELLERS.map((spell) => text.replace(ADDRESS, (address) => spell(address)))

let node: TestNode
let service: TestService
let early: ReturnType<TestService['subscribe']>

beforeAll(async () => {
  node = await startTestNode(fixture('studio'), { mute: true })
  service = await startTestService({ rpc: node.url })
  early = service.subscribe(`subscription { authorities(where: {account_eq: "${hex(ALICE)}"}) { account } }`)
  await eventually(() => expect(early.values).toEqual([[]]))
  node.faults.mute = false
  node.drop()
  await service.reach(node.heads)
})

afterAll(async () => {
  await early?.close()
  await service?.close()
  await node?.close()
})

test('each field and id in which the index holds an account is found by every spelling', async () => {
  const roots = Object.values((await checkApi(BUILT_IN)).getQueryType()!.getFields())
  const models = BUILT_IN.flatMap(({ entities }) => (entities ? Object.entries(loadModel(entities.file)) : []))
  const checked: string[] = []
  for (const [type, entity] of models) {
    if (entity.kind !== 'entity') continue
    const list = roots.find((root) => String(root.type) === `[${type}!]!` && root.args[0]?.name === 'where')!.name
    const texts = Object.entries(entity.properties).filter(([, field]) =>
      /"(ID|String)"/.test(JSON.stringify(field.type)),
    )
    const { rows } = await service.query(`{ rows: ${list}(limit: 1000) { ${texts.map(([name]) => name).join(' ')} } }`)
    for (const [name, field] of texts) {
      const values: string[] = rows.flatMap((row: any) => row[name] ?? [])
      const held = values.find((value) => value.split('-').some((part) => part[0] === '5' && publicKeyIn(part)))
      if (!held) continue
      const filter = (value: string) => (field.type.kind === 'list' ? `containsAll: ["${value}"]` : `eq: "${value}"`)
      const ask = (value: string, place: number) =>
        `a${place}: ${list}(where: {${name}_${filter(value)}}, orderBy: id_ASC, limit: 5) { id }`
      const [own, ...others] = Object.values(
        await service.query(`{ ${[held, ...respelled(held)].map(ask).join(' ')} }`),
      )
      expect(own).not.toEqual([])
      expect(others, `${type}.${name}`).toEqual(SPELLERS.map(() => own))
      checked.push(`${type}.${name}`)
    }
  }
  expect(checked).toEqual(expect.arrayContaining(['Exposure.id', 'Motion.ayes', 'PlayerEntry.id', 'Transfer.sender']))
})

test('so it is with each operator, at any depth, in lookups and connections, and in variables', async () => {
  const { stakers, transfers } = await service.query(`{
    stakers(where: {role_eq: NOMINATOR}, limit: 1) { id targets } transfers(limit: 1) { sender recipient } }`)
  const [[{ id, targets }], [{ sender, recipient }]] = [stakers, transfers]
  const query = `query ($one: String!, $many: [String!], $where: GameWhereInput, $other: String = "${ALICE}") {
    stakerById(id: $one) { id }
    others: stakers(where: {id_not_eq: $one, controller_not_in: $many}, orderBy: id_ASC) { id }
    among: stakers(where: {OR: [{AND: [{id_in: $many}]}, {id_eq: $other}]}, orderBy: id_ASC) { id }
    any: stakers(where: {targets_containsAny: $many}, orderBy: id_ASC) { id }
    none: stakers(where: {targets_containsNone: $many}, orderBy: id_ASC) { id }
    after: stakers(where: {id_gte: $one}, orderBy: id_ASC) { id }
    exposures(where: {id_endsWith: $one}, orderBy: id_ASC) { id }
    games(where: $where, orderBy: id_ASC) { id authorities(where: {account_eq: $other}) { id } }
    alike: authorities(where: {game: {authorities_some: {account_eq: "${ALICE}"}}}, orderBy: id_ASC) { id }
    extrinsicsConnection(where: {signer_eq: "${ALICE}"}, orderBy: id_ASC, first: 1) { totalCount edges { node { id } } }
    events(where: {args_jsonContains: {from: "${sender}", to: "${recipient}"}}, orderBy: id_ASC) { id }
  }`
  const request = JSON.stringify([
    query,
    { one: id, many: targets, where: { authorities_some: { account_in: [ALICE] } } },
  ])
  const ask = (text: string) => service.query(...(JSON.parse(text) as [string, object]))
  const own = await ask(request)
  expect(Object.keys(own).filter((name) => name !== 'none' && (own[name] === null || own[name].length === 0))).toEqual(
    [],
  )
  for (const other of respelled(request)) expect(await ask(other)).toEqual(own)
})

test('a live query that began before the first block finds its account', async () => {
  await eventually(() => expect(early.values.at(-1)).toContainEqual({ account: ALICE }))
})

test('a hash stays a hash, also in JSON, and what is no address matches nothing', async () => {
  const { extrinsics, events } = await service.query(`{ extrinsics(limit: 1) { hash }
    events(where: {name_eq: "Council.Proposed"}, limit: 1) { id args } }`)
  const [[{ hash }], [{ id, args }]] = [extrinsics, events]
  const found = await service.query(`{
    hash: extrinsics(where: {hash_eq: "${hash}"}) { hash }
    spelled: extrinsics(where: {hash_eq: "${encodeAddress(hash)}"}) { hash }
    mistyped: extrinsics(where: {signer_eq: "${polkadot(ALICE).slice(0, -1)}x"}) { hash }
    preimageById(id: "${args.proposalHash}") { id }
    events(where: {name_eq: "Council.Proposed", args_jsonContains: {account: "${hex(args.account)}", proposalHash: "${args.proposalHash}"}}) { id }
  }`)
  expect(found).toEqual({
    hash: [{ hash }],
    spelled: [],
    mistyped: [],
    preimageById: { id: args.proposalHash },
    events: [{ id }],
  })
})

test("a game's text is no account, and a squid's accounts are found as the index or as Subsquid writes them", async () => {
  const { settings } = scratchSquid({
    schema: 'type Badge @entity { id: ID!, holder: String!, friends: [String!]! }',
    code: `export default defineSquid({
      name: 'badges', changes: { scope: 'PLAYER' },
      async handle({ blocks, store, addresses }) {
        const [alice, other] = ['${polkadot(ALICE)}', '${playerKey(2)}'].map(addresses.encode)
        await store.upsert([
          new model.Badge({ id: alice, holder: alice, friends: [other] }),
          new model.Badge({ id: '${hex(ALICE)}', holder: '${playerKey(2)}', friends: [other, '${hex(ALICE)}'] }),
          new model.Badge({ id: '7:' + other, holder: 'nobody', friends: [] }),
        ])
      },
    })`,
  })
  const file = scratchRecording((chain) =>
    chain.finalBlocks(1, () => [{ game: 1, player: playerKey(1), key: 'note', value: ALICE }]),
  )
  const { service } = await scratchIndex(file, {}, { settings })
  await squidsReach(service, 1)
  const other = polkadot(playerKey(2))
  const ids = async (where: string) =>
    (await service.query(`{ badges(where: {${where}}) { id } }`)).badges.map(({ id }: any) => id).sort()
  expect(await ids(`holder_eq: "${upper(ALICE)}"`)).toEqual([ALICE])
  expect(await ids(`holder_in: ["${other}"]`)).toEqual([hex(ALICE)])
  expect(await ids(`holder_not_eq: "${other}", holder_not_in: ["nobody"]`)).toEqual([ALICE])
  expect(await ids(`friends_containsAll: ["${other}", "${ALICE}"]`)).toEqual([hex(ALICE)])
  expect(await ids(`friends_containsNone: ["${ALICE}"], id_not_endsWith: "${other}"`)).toEqual([ALICE])
  expect(
    await service.query(`{
      a: badgeById(id: "${ALICE}") { id } b: badgeById(id: "${hex(ALICE)}") { id } c: badgeById(id: "7:${other}") { holder }
      d: badgeById(id: "${polkadot(ALICE)}") { id }
      text: playerEntries(where: {valueText_eq: "${ALICE}"}) { keyText }
      spelled: playerEntries(where: {valueText_eq: "${hex(ALICE)}"}) { keyText }
    }`),
  ).toEqual({
    a: { id: ALICE },
    b: { id: hex(ALICE) },
    c: { holder: 'nobody' },
    d: { id: ALICE },
    text: [{ keyText: 'note' }],
    spelled: [],
  })
})
