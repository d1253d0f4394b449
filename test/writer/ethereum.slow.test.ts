import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Keyring } from '@polkadot/keyring'
import { ethereumEncode } from '@polkadot/util-crypto'
import { addressFormOf, memoryStorage, Metasave, playerAddress, SavedGames } from 'metasave-indexer/client'
import { bind } from 'metasave-indexer/client/bindings'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { redactionsOf } from '../../src/cli/redaction-input'
import { redact } from '../../src/indexer/redact'
import { reactionSettings } from '../../src/reactions/settings'
import { createCommitHandler } from '../../src/saves'
import { BUILT_IN } from '../../src/service/subjects'
import { Writer } from '../../src/writer'
import { loadSigner } from '../../src/writer/signer'
import { eventually } from '../support/client'
import { jsonLines, runCommand, startCommand } from '../support/command'
import type { TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { ALITH, startEthereumChain } from '../support/ethereum-chain'

const ALITHS_KEY = '5fb92d6e98884f76de468fa3f6278f8807c48bebc13595d45af5bdc4da702133'
const HARDHAT = 'test test test test test test test test test test test junk'
const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const HERO = playerAddress('steam', '1', 'ethereum')
const upper = (address: string) => `0x${address.slice(2).toUpperCase()}`
const SPELLINGS = [HERO, upper(HERO), ethereumEncode(HERO)]
const KEYS = [
  { scope: 'PLAYER', route: null, key: 'rival', type: 'address' },
  {
    scope: 'PLAYER',
    route: null,
    key: 'duel',
    type: {
      struct: [
        ['with', 'address'],
        ['wins', 'u8'],
      ],
    },
  },
] as const
const RULE = {
  name: 'revenge',
  filter: { games: [1], players: [upper(HERO)], keys: ['duel'] },
  when: { path: ['with'], equals: ethereumEncode(ALITH), authors: [ethereumEncode(ALITH)] },
  conditions: [{ game: 1, key: 'duel', is: 'GTE', number: 3, path: ['wins'] }],
  write: { game: 1, scope: 'PLAYER', key: 'rival', set: upper(ALITH), account: 'Alith' },
}

let node: TestNode
let service: TestService
let writer: Writer
let metasave: Metasave

beforeAll(async () => {
  node = await startEthereumChain()
  service = await startTestService({ rpc: node.url, settings: { reactions: reactionSettings.parse([RULE]) } })
  await service.reach(node.heads)
  metasave = new Metasave(service.url)
  writer = await Writer.connect({ rpc: node.url, secret: ALITHS_KEY })
  const keys = KEYS.map(({ route: _, ...declared }) => declared)
  await writer.set({ game: 1, route: 'INTERNAL', key: '$manifest', value: { json: { format: 1, keys } } })
})

afterAll(async () => {
  await Promise.all([writer?.close(), service?.close()])
  await node?.close()
})

test.each([
  [{ secret: `0x${ALITHS_KEY}` }, ALITH],
  [{ account: 'alith' }, ALITH],
  [{ account: 'Baltathar' }, '0x3Cd0A705a2DC65e5b1E1205896BaA2be8A07c6e0'],
  [{ secret: HARDHAT }, '0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266'],
  [{ secret: `${HARDHAT}/m/44'/60'/0'/0/1` }, '0x70997970C51812dc3A010C7d01b50e0d17dc79C8'],
  // From the tests of Frontier's fp-account.
  [
    { secret: 'eb3d6b0b0c794f6fd8964b4a28df99d4baa5f9c8d33603c4cc62504daa259358' },
    '0x98fa2838ee6471ae87135880f870a785318e6787',
  ],
  [{ account: 'Alice' }, '0xE04CC55ebEE1cBCE552f250e85c57B70B2E2625b'],
])('the signer %j is the account that wallets show', async (options, address) => {
  expect((await loadSigner(options)).pairFor('ethereum').address).toBe(ethereumEncode(address))
})

test("polkadot.js's JSON of an Ethereum account opens", async () => {
  const json = new Keyring({ type: 'ethereum' }).createFromUri(`0x${ALITHS_KEY}`).toJson()
  expect((await loadSigner({ secret: JSON.stringify(json) })).pairFor('ethereum').address).toBe(ethereumEncode(ALITH))
})

test('an outside signer may have an Ethereum key', async () => {
  const pair = new Keyring({ type: 'ethereum' }).createFromUri(`0x${ALITHS_KEY}`)
  const signer = {
    address: pair.address,
    scheme: 'ethereum' as const,
    sign: async (payload: Uint8Array) => pair.sign(payload),
  }
  const outside = await Writer.connect({ rpc: node.url, signer })
  onTestFinished(() => outside.close())
  const onSigned = (transaction: object) => Promise.reject(transaction)
  const signedBy = (each: Writer) => each.set({ game: 1, key: 'k', value: 1 }, { onSigned }).catch((signed) => signed)
  expect(await signedBy(outside)).toEqual({ ...(await signedBy(writer)), account: ALITH })
})

test('no part of a secret is ignored, and a key of the wrong kind is refused', async () => {
  const address = async (secret: string) => (await loadSigner({ secret })).pairFor('ethereum').address
  expect(await address(`${HARDHAT}///password`)).not.toBe(await address(HARDHAT))
  await expect(address(`0x${ALITHS_KEY}//1`)).rejects.toThrow('take an Ethereum key')
  await expect(Writer.connect({ rpc: node.url, account: 'Bob', scheme: 'ecdsa' })).rejects.toThrow(
    'take an Ethereum key',
  )
  const { pairFor } = await loadSigner({ secret: ALITHS_KEY })
  expect(() => pairFor(42)).toThrow('this chain has no 20-byte accounts')
})

test('the writer and the index agree on the form of accounts, and 32 bytes are no account here', async () => {
  expect([writer.address, writer.addressForm]).toEqual([ALITH, 'ethereum'])
  expect(addressFormOf(await metasave.status())).toBe('ethereum')
  const refusals = [
    writer.set({ game: 1, player: ALICE, key: 'xp', value: 1 }),
    writer.adjust({ game: 1, player: ALICE, key: 'xp', by: 1 }),
    writer.addAuthority({ game: 1, account: ALICE, access: 'EXTERNAL' }),
    writer.set({ game: 1, player: HERO, key: 'rival', value: ALICE }),
  ].map((write) => write.catch(({ code }) => code))
  expect(await Promise.all(refusals)).toEqual(['BAD_ADDRESS', 'BAD_ADDRESS', 'BAD_ADDRESS', 'DOES_NOT_FIT'])
  const account = (id: string) => fetch(`${service.url}/api/query/system/account?account_id=${id}`)
  expect((await account(ALICE)).status).toBe(400)
  expect(await (await account(upper(ALITH))).json()).toMatchObject({ result: { nonce: 1 } })
})

test('a typed address is 20 bytes for the writer, bindings, views, conditions, SQL and reactions', async () => {
  const view = metasave.live({ games: [1] })
  onTestFinished(() => view.close())
  const duel = bind(1, [...KEYS]).player<{ with: string; wins: number }, 'other'>(1, 'EXTERNAL')
  await duel.of(upper(HERO)).set(writer, { with: ethereumEncode(ALITH), wins: 3 })
  const data = { with: ALITH, wins: 3 }
  await eventually(() => expect(view.entry({ game: 1, player: HERO, key: 'rival' })?.data).toBe(ALITH))

  const conditions = [{ game: 1, key: 'duel', is: 'GT' as const, number: 2, path: ['wins'] }]
  expect((await metasave.playersWhere(conditions)).players).toEqual([HERO])
  for (const player of SPELLINGS) {
    expect([duel.of(player).in(view), await duel.of(player).get(metasave)]).toEqual([data, data])
    expect(await (await writer.state()).data({ game: 1, player, key: 'duel' })).toEqual(data)
    expect((await metasave.player(player)).map(({ data }) => data)).toEqual([data, ALITH])
    expect((await metasave.check(player, conditions)).passed).toBe(true)
    const { playerEntries } = await service.query(`{ playerEntries(where: {player_eq: "${player}"}) { author } }`)
    expect(playerEntries).toEqual([{ author: ALITH }, { author: ALITH }])
    const statement =
      'select value_data as data from analytics.entries where player = analytics.address($1) order by key'
    expect(await service.database.query(statement, [player.slice(2)])).toEqual([{ data }, { data: ALITH }])
  }
})

test('a saved game goes through the commit handler, whichever way each side spells the player', async () => {
  const player = playerAddress('steam', '2', writer.addressForm)
  const handler = createCommitHandler({ writer, indexer: service.url, game: 1, authenticate: () => upper(player) })
  const server = createServer(handler).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  const commitUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  // Past 256 bytes, what is signed is a hash.
  const blob = Buffer.alloc(1000, 'save')
  await new SavedGames(metasave, {
    game: 1,
    player: ethereumEncode(player),
    commitUrl,
    storage: memoryStorage(),
  }).commit('main', { blob })
  expect(await new SavedGames(metasave, { game: 1, player, storage: memoryStorage() }).list()).toMatchObject([
    { slot: 'main' },
  ])
  const response = await fetch(`${service.url}/api/saves/1/${upper(player)}/main/blob`)
  expect(Buffer.from(await response.arrayBuffer())).toEqual(blob)
})

test('the commands sign with an Ethereum key, and take and show 20-byte accounts', async () => {
  const player = playerAddress('steam', '3', 'ethereum')
  const write = ['write', 'set', '1', 'rival', upper(HERO), '--player', ethereumEncode(player), '--rpc', node.url]
  expect(await runCommand(write, { env: { METASAVE_SECRET: `0x${ALITHS_KEY}` } })).toMatchObject({ status: 0 })
  await service.reach(node.heads)
  const watch = startCommand(['watch', '--url', service.url, '--player', upper(player), '--from', '0', '--json'])
  onTestFinished(async () => void (await watch.stop()))
  await eventually(() => expect(jsonLines(watch.printed.stdout)).toMatchObject([{ player, data: HERO }]))
})

test('a 20-byte account is redacted in any spelling, in the tables and in what is read from the node', async () => {
  const [player, diary] = [playerAddress('steam', '4', 'ethereum'), Buffer.from('dear diary')]
  await writer.set({ game: 1, player, key: 'diary', value: diary })
  await service.reach(node.heads)
  const reads = [
    `player(address: "${player}") { value { hex } }`,
    'calls { args }',
    `storage(pallet: "Metasave", item: "UserDataMap", keys: [[1, "${player}"], "External"])`,
  ]
  const told = () =>
    Promise.all(
      reads.map(async (read) => JSON.stringify(await service.query(`{ ${read} }`)).includes(diary.toString('hex'))),
    )
  expect(await told()).toEqual([true, true, true])
  const parts = { database: service.database, subjects: BUILT_IN }
  await expect(redact(parts, redactionsOf({ player: ALICE }))).rejects.toMatchObject({ code: 'BAD_ADDRESS' })
  await redact(parts, redactionsOf({ player: ethereumEncode(player) }))
  await writer.set({ game: 1, player, key: 'later', value: diary })
  await service.reach(node.heads)
  expect(await told()).toEqual([false, false, false])
  expect(await service.query('{ ranking(game: 1, key: "diary") { withheld } }')).toEqual({ ranking: { withheld: 1 } })
})
