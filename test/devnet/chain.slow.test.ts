import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api'
import { Metadata, TypeRegistry } from '@polkadot/types'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { WebSocket } from 'ws'
import { blake2 } from '../../src/chain/hashers'
import { StateTrie } from '../../src/chain/trie/state-trie'
import { startDevChain, type DevChain } from '../../src/devnet'
import { DEV_ACCOUNTS } from '../../src/devnet/accounts'
import { provedValues } from '../support/proved-values'

const directory = mkdtempSync(join(tmpdir(), 'metasave-chain-'))
const keyring = new Keyring({ type: 'sr25519' })
const key = (name: string) => keyring.addFromUri(`//${name}`)
const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000 })
let chain: DevChain
let api: any

beforeAll(async () => {
  chain = await startDevChain({ directory, port: 0, finalityMs: 200, idleBlockMs: 0 })
  api = await ApiPromise.create({ provider: new WsProvider(chain.url) })
})

afterAll(async () => {
  await api.disconnect()
  await chain.close()
  rmSync(directory, { recursive: true })
})

async function post(body: unknown, headers = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body)
  return fetch(chain.url.replace('ws', 'http'), { method: 'POST', body: text, headers })
}
const rpc = async (method: string, ...params: unknown[]): Promise<any> => (await post({ id: 1, method, params })).json()

const set = (name: string, value: string) => api.tx.metasave.worldUpdateDataRecord(0, [name, value], 'External')
const nonceOf = async (name: string): Promise<number> =>
  (await rpc('system_accountNextIndex', key(name).address)).result
const height = async () => Number((await rpc('chain_getHeader')).result.number)

async function world(name: string, at?: string): Promise<string | undefined> {
  const record = await (at ? await api.at(at) : api).query.metasave.worldDataMap(0, 'External')
  return record.find(([other]: any) => other.toUtf8() === name)?.[1].toUtf8()
}

/** Holds a proof of the keys to the block's header, and its values to storage. */
async function expectProved(keys: string[], hash: string) {
  const { at, proof } = (await rpc('state_getReadProof', keys, hash)).result
  const [{ changes }] = (await rpc('state_queryStorageAt', keys, hash)).result
  const proved = await provedValues(at, (await rpc('chain_getHeader', hash)).result, proof, keys)
  expect(proved).toEqual(changes.map(([, value]: string[]) => value))
}

/** Resolves once the node has taken it, with its statuses as they come. */
async function watch(transaction: any, signer = key('Alice'), options = {}) {
  const seen = { statuses: [] as string[], events: [] as string[], block: '' }
  await transaction.signAndSend(signer, options, ({ status, events }: any) => {
    seen.statuses.push(status.type)
    if (!status.isInBlock) return
    seen.block = status.asInBlock.toHex()
    seen.events = events.map(({ event }: any) => event.method)
  })
  return seen
}

async function include(transaction: any, signer = key('Alice')) {
  const seen = await watch(transaction, signer)
  await soon(() => expect(seen.statuses).toContain('InBlock'))
  return seen
}

describe('stock polkadot.js', () => {
  test('finds the pallet of the 2022 release, and its genesis', async () => {
    const lines = gunzipSync(readFileSync('test/fixtures/release-2022.jsonl.gz')).toString().split('\n')
    const [, { metadata }, genesis] = lines.slice(0, 3).map((line) => JSON.parse(line))
    expect(palletShape((await rpc('state_getMetadata')).result)).toEqual(palletShape(metadata))

    const prefix = api.query.metasave.worldDataMap.keyPrefix().slice(0, 34)
    const recorded = Object.entries(genesis.storage).filter(([name]) => name.startsWith(prefix))
    expect((await rpc('state_getPairs', prefix, chain.genesisHash)).result).toEqual(recorded)

    for (const { name, address, funded } of DEV_ACCOUNTS) {
      expect(address).toBe(key(name).address)
      expect((await api.query.system.account(address)).data.free.isZero()).toBe(!funded)
    }
  })

  test('signs, estimates the fee, and watches a write until it is final, with no later block', async () => {
    const values: string[] = []
    const stop = await api.query.metasave.worldDataMap(0, 'External', (record: any) => values.push(record.toString()))
    const transaction = set('Season', 'winter')
    const { partialFee } = await transaction.paymentInfo(key('Alice'))
    const free = async () => (await api.query.system.account(key('Alice').address)).data.free.toBigInt()
    const [balance, before] = [await free(), Date.now()]

    const seen = await watch(transaction)
    await soon(() => expect(seen.statuses).toEqual(['Ready', 'InBlock', 'Finalized']))
    expect(seen.events).toEqual(expect.arrayContaining(['WorldDataUpdate', 'ExtrinsicSuccess']))
    expect(balance - (await free())).toBe(partialFee.toBigInt())
    expect((await rpc('payment_queryInfo', transaction.toHex())).result.partialFee).toBe(partialFee.toString())
    expect((await api.rpc.payment.queryFeeDetails(transaction.toHex())).inclusionFee.isSome).toBe(true)
    expect(values).toHaveLength(2)
    stop()

    const { block } = await api.rpc.chain.getBlock()
    expect([block.header.hash.toHex(), block.extrinsics[1].toHex()]).toEqual([seen.block, transaction.toHex()])
    const time = (await api.query.timestamp.now()).toNumber()
    expect(time >= before && time <= Date.now()).toBe(true)
    expect(await world('Season', block.header.parentHash.toHex())).toBeUndefined()
  })

  test('writes through a proxy with an ed25519 key', async () => {
    const delegate = keyring.addFromUri('//Delegate', {}, 'ed25519')
    const fund = api.tx.balances.transferKeepAlive(delegate.address, 10n ** 13n)
    await include(api.tx.utility.batchAll([fund, api.tx.proxy.addProxy(delegate.address, 'Any', 0)]))
    await include(api.tx.proxy.proxy(key('Alice').address, null, set('By', 'proxy')), delegate)
    expect(await world('By')).toBe('proxy')
  })

  test('stores a 3 MB save with an 800 KB cover in one batch, and a record of 7,000,000 bytes', async () => {
    const place = [0, key('Player1').address, 'External']
    const save = (name: string, size: number) =>
      api.tx.metasave.userUpdateDataRecord(...place, [name, `0x${'ab'.repeat(size)}`])
    for (const call of [
      api.tx.utility.batchAll([save('save', 3 << 20), save('cover', 800 << 10)]),
      save('more', 3_040_000),
    ]) {
      await rpc('author_submitExtrinsic', (await call.signAsync(key('Alice'))).toHex())
    }
    const record = api.query.metasave.userDataMap.key(place.slice(0, 2), 'External')
    expect((await rpc('state_getStorageSize', record)).result).toBeGreaterThan(7_000_000)
    await expectProved([record], (await chain.heads()).best.hash)
  })
})

describe('the pool', () => {
  test('keeps a future nonce until its turn, and of two the one with the higher tip', async () => {
    const [nonce, before] = [await nonceOf('Alice'), await height()]
    const outbid = await watch(set('Turn', 'outbid'), key('Alice'), { nonce: nonce + 1 })
    await expect(watch(set('Turn', 'late'), key('Alice'), { nonce: nonce + 1 })).rejects.toThrow('1014')
    const transaction = set('Turn', 'second')
    const second = await watch(transaction, key('Alice'), { nonce: nonce + 1, tip: 5 })
    expect((await rpc('author_submitExtrinsic', transaction.toHex())).error.code).toBe(1013)
    expect([await nonceOf('Alice'), await height()]).toEqual([nonce, before])

    await include(set('Turn', 'first'))
    await soon(() => expect(second.statuses).toEqual(['Future', 'Ready', 'InBlock', 'Finalized']))
    expect(outbid.statuses).toEqual(['Future', 'Usurped'])
    expect(await world('Turn')).toBe('second')
  })

  test('refuses a bad transaction as a node would, and forgets it', async () => {
    const signed = async (call: any, name = 'Alice', options = {}) => (await call.signAsync(key(name), options)).toHex()
    const good = await signed(set('Bad', 'no'))
    const upgrade = api.tx.sudo.sudo(api.tx.system.setStorage([[':code', '0x00']]))
    const before = [await nonceOf('Alice'), await height()]
    const cases: [string, number, RegExp][] = [
      [`${good.slice(0, -2)}01`, 1010, /bad signature/],
      [`${good.slice(0, -2)}09`, 1002, /cannot be decoded/],
      [good.slice(0, 100), 1002, /cannot be decoded/],
      [await signed(set('Bad', 'no'), 'Alice', { nonce: 0 }), 1010, /outdated/],
      [await signed(set('Bad', 'no'), 'Player1'), 1010, /pay some fees/],
      [await signed(api.tx.utility.batch(Array(100).fill(api.tx.system.setCode('0x00')))), 1010, /block limits/],
      [await signed(upgrade), 1002, /no runtime upgrade/],
      [api.tx.timestamp.set(1).toHex(), 1011, /Only signed/],
      ['nonsense', -32602, /hex/],
    ]
    for (const [hex, code, reason] of cases) {
      const { error } = await rpc('author_submitExtrinsic', hex)
      expect([error.code, `${error.message} ${error.data}`]).toEqual([code, expect.stringMatching(reason)])
    }
    expect((await rpc('author_pendingExtrinsics')).result).toEqual([])
    expect([await nonceOf('Alice'), await height()]).toEqual(before)
  })

  test('a transaction that stops the runtime takes no other with it', async () => {
    const upgrade = api.tx.sudo.sudo(api.tx.system.setStorage([[':code', '0x00']]))
    const calls = [
      [api.tx.system.remark('a'), 'Bob'],
      [upgrade, 'Alice'],
      [api.tx.system.remark('b'), 'Eve'],
    ]
    const signed = await Promise.all(calls.map(([call, name]) => call.signAsync(key(name))))
    const batch = signed.map((each, id) => ({ id, method: 'author_submitExtrinsic', params: [each.toHex()] }))
    const answers = (await (await post(batch)).json()) as any[]
    expect(answers.map(({ error }) => error?.code)).toEqual([undefined, 1002, undefined])
  })

  test('answers an everyday write before its block is made', async () => {
    const hex = (await set('Quick', 'yes').signAsync(key('Alice'))).toHex()
    const batch = [{ id: 1, method: 'author_submitExtrinsic', params: [hex] }]
    // The chain does one thing at a time, so the write's block must wait for these.
    const blocks = Array.from({ length: 8 }, () => ({ id: 2, method: 'dev_newBlock' }))
    const socket = new WebSocket(chain.url)
    await once(socket, 'open')
    for (const request of [blocks, batch]) socket.send(JSON.stringify(request))
    const [first] = await once(socket, 'message')
    socket.close()
    expect(JSON.parse(first)).toEqual([{ jsonrpc: '2.0', id: 1, result: expect.any(String) }])
    await soon(async () => expect(await world('Quick')).toBe('yes'))
  })
})

describe('a fork', () => {
  beforeAll(() => chain.holdFinality())
  afterAll(() => chain.holdFinality(false))

  test('takes a write back, and its orphan can still be read', async () => {
    const finalized = await chain.finalize()
    await expect(chain.fork()).rejects.toMatchObject({ code: 'FORK_TOO_DEEP' })
    const seen = await include(set('Ghost', 'boo'))
    const { orphaned, best } = await chain.fork()

    expect(orphaned).toEqual([{ height: finalized.height + 1, hash: seen.block }])
    expect(best).toEqual({ height: finalized.height + 2, hash: (await rpc('chain_getBlockHash')).result })
    expect((await rpc('chain_getBlockHash', finalized.height + 1)).result).not.toBe(seen.block)
    expect([await world('Ghost'), await world('Ghost', seen.block)]).toEqual([undefined, 'boo'])
    await expectProved([api.query.metasave.worldDataMap.key(0, 'External')], seen.block)
    await soon(() => expect(seen.statuses).toEqual(['Ready', 'InBlock', 'Retracted', 'Dropped']))
  })

  test('can put its transactions in a later block', async () => {
    await chain.finalize()
    const seen = await include(set('Phoenix', 'again'))
    await chain.fork({ depth: 1, resubmit: true })
    await soon(() => expect(seen.statuses).toEqual(['Ready', 'InBlock', 'Retracted', 'InBlock']))
    expect(await world('Phoenix')).toBe('again')
  })
})

test("every block's state root is that of all its storage, and the next block stores the hash over that root", async () => {
  const { best } = await chain.heads()
  const { parentHash } = (await rpc('chain_getHeader', best.hash)).result
  expect((await api.query.system.parentHash()).toHex()).toBe(parentHash)

  const absent = api.query.metasave.worldDataMap.key(77, 'External')
  const keys = [api.query.system.number.key(), api.query.metasave.worldDataMap.key(0, 'External'), absent]
  for (const hash of (await rpc('chain_getBlockHash', [...Array(best.height + 1).keys()])).result) {
    await expectProved(keys, hash)
  }
  const early = (await rpc('chain_getBlockHash', 2)).result
  const root = StateTrie.empty(blake2).with((await rpc('state_getPairs', '0x', early)).result, 1).root
  expect(root).toBe((await rpc('chain_getHeader', early)).result.stateRoot)
})

describe('the port', () => {
  test('does not know a made-up block', async () => {
    const hash = `0x${'12'.repeat(32)}`
    expect((await rpc('chain_getHeader', hash)).result).toBeNull()
    expect((await rpc('chain_getBlockHash', 10 ** 6)).result).toBeNull()
    for (const params of [
      ['state_getStorage', '0x00'],
      ['state_getKeysPaged', '0x', 5, null],
      ['state_getMetadata'],
      ['state_getReadProof', []],
    ]) {
      expect((await rpc(...(params as [string]), hash)).error.message).toMatch(/UnknownBlock/)
    }
  })

  test('answers what is not a request with an error', async () => {
    const bodies = ['{', 'null', '[]', '{"method":"constructor"}', '{"method":"chain_getHeader","params":{}}']
    const codes = await Promise.all(bodies.map(async (body) => ((await (await post(body)).json()) as any).error.code))
    expect(codes).toEqual([-32700, -32600, -32600, -32601, -32602])
    expect((await rpc('state_call', 'No_such', '0x')).error.code).toBe(4003)
    expect((await rpc('state_call', 'AccountNonceApi_account_nonce', '0x')).error.code).toBe(4003)
  })

  test("is closed to another site's page, and its dev_ methods to every page", async () => {
    const before = await height()
    for (const origin of ['https://evil.example', 'http://localhost.evil.example', 'null']) {
      expect((await post({ id: 1, method: 'dev_newBlock' }, { origin })).status).toBe(403)
      await expect(once(new WebSocket(chain.url, { origin }), 'open')).rejects.toThrow('403')
    }
    for (const origin of ['http://localhost:5173', 'https://polkadot.js.org']) {
      const requests = ['system_chain', 'dev_newBlock'].map((method) => ({ id: 1, method }))
      const expected = [{ result: 'Development' }, { error: { code: -32601 } }]
      expect(await (await post(requests, { origin })).json()).toMatchObject(expected)
      const socket = new WebSocket(chain.url, { origin })
      socket.on('open', () => socket.send(JSON.stringify(requests)))
      expect(JSON.parse((await once(socket, 'message'))[0])).toMatchObject(expected)
      socket.close()
    }
    expect(await height()).toBe(before)
  })
})

test('a second chain on the same folder is refused', async () => {
  await expect(startDevChain({ directory, port: 0 })).rejects.toMatchObject({ code: 'DEV_CHAIN_IN_USE' })
})

/** All that a client's encoding depends on: indices, names, hashers and the structure of types. */
function palletShape(hex: string) {
  const { lookup, pallets } = new Metadata(new TypeRegistry(), hex as `0x${string}`).asLatest
  const expand = (node: any, field = ''): any => {
    if (typeof node === 'number' && ['type', 'key', 'value', 'tuple'].includes(field)) {
      return expand(lookup.getSiType(node).def.toJSON())
    }
    if (Array.isArray(node)) return node.map((item) => expand(item, field))
    if (typeof node !== 'object' || node === null) return node
    const fields = Object.entries(node).filter(([name]) => !['docs', 'typeName'].includes(name))
    return Object.fromEntries(fields.map(([name, value]) => [name, expand(value, name)]))
  }
  return expand(pallets.find(({ name }) => name.eq('Metasave'))!.toJSON())
}
