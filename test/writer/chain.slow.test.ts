import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Keyring } from '@polkadot/keyring'
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { type DevChain, startDevChain } from '../../src/devnet'
import {
  type OutsideSigner,
  type SignedTransaction,
  Writer,
  type WriterOptions,
  type WriteResult,
} from '../../src/writer'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { ACCEPTED, invalid, startGateway } from './gateway'

const PLAYER = '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y'
const directory = mkdtempSync(join(tmpdir(), 'metasave-writer-'))
const writers: Writer[] = []
let chain: DevChain
let gateway: Awaited<ReturnType<typeof startGateway>>
let alice: Writer
/** Alice again, as another process would be, behind the gateway. */
let twin: Writer

async function connect(options: WriterOptions) {
  writers.push(await Writer.connect({ rpc: chain.url, ...options }))
  return writers.at(-1)!
}
const read = async (key: string, player?: string) => (await alice.state()).get({ game: 0, player, key })
const int32 = async (key: string, player?: string) => (await read(key, player))?.readInt32LE()
const placeOf = ({ extrinsic }: WriteResult) => extrinsic.split('-').reduce((place, part) => place * 1e4 + +part, 0)
const isAscending = (results: WriteResult[]) => results.every((one, i) => !i || placeOf(results[i - 1]) < placeOf(one))
const until = (check: () => Promise<unknown>) => vi.waitFor(check, { timeout: 60_000 })
const codes = async (writes: Promise<unknown>[]) =>
  (await Promise.allSettled(writes)).map((result) => (result.status === 'fulfilled' ? 'ok' : result.reason.code))

beforeAll(async () => {
  chain = await startDevChain({ directory, port: 0, finalityMs: 50, idleBlockMs: 0 })
  gateway = await startGateway(chain.url)
  alice = await connect({ account: 'Alice' })
  twin = await connect({ account: 'Alice', rpc: gateway.url })
})
afterEach(async () => {
  gateway.onSubmit = gateway.onRead = undefined
  await chain.holdFinality(false)
})
afterAll(async () => {
  for (const writer of writers) await writer.close()
  gateway.close()
  await chain.close()
  rmSync(directory, { recursive: true })
})

describe('writes', () => {
  test('store each kind of value, in one batch', async () => {
    const values = {
      text: '0xé',
      int: -2,
      json: { json: [1] },
      bytes: Uint8Array.of(4, 0),
      hex: { hex: '0xff' },
      none: '',
    }
    await alice.batch(Object.entries(values).map(([key, value]) => ({ op: 'set', game: 0, key, value })))
    const stored = await Promise.all(Object.keys(values).map(async (key) => (await read(key))!.toString('hex')))
    expect(stored).toEqual(['3078c3a9', 'feffffff', '5b315d', '0400', 'ff', ''])
  })

  test("reject with the pallet's error, and a failed batch writes nothing", async () => {
    const batch = alice.batch([
      { op: 'set', game: 0, key: 'half', value: 1 },
      { op: 'add', game: 1, key: 'Kills', amount: 1 },
    ])
    await expect(batch).rejects.toMatchObject({ code: 'DISPATCH_FAILED', pallet: 'Metasave', name: 'InvalidAuthority' })
    expect(await read('half')).toBeNull()
  })

  test('say which of an error’s causes they can have met', async () => {
    const failures = [
      alice.set({ game: 1, key: 'Kills', value: 1 }),
      alice.addAuthority({ game: 0, account: alice.address, access: 'EXTERNAL' }),
      alice.removeAuthority({ game: 1, account: alice.address }),
      alice.registerGame({ game: 0 }),
      alice.add({ game: 0, key: 'absent', amount: 1 }),
      alice.remove({ game: 0, key: 'absent' }),
    ].map((write) => write.catch(({ message }) => message.replace(/^Metasave\.\w+ in extrinsic \d+-\d+\. /, '')))
    expect(await Promise.all(failures)).toEqual([
      'The signer is no authority of game 1. Sign with one, or register the game if it has none.',
      'The signer is no authority of game 0, or the account to add already is one.',
      'The signer is no authority of game 1, or the account to remove is none.',
      'Somebody has registered game 0 already. Unless that was you, choose another id.',
      'There is no such key. Set it first.',
      'There is no such key.',
    ])
  })

  test('land in order, 200 at once', async () => {
    const results = await Promise.all(
      Array.from({ length: 200 }, (_, value) => alice.set({ game: 0, key: 'n', value })),
    )
    expect(isAscending(results)).toBe(true)
    expect(await int32('n')).toBe(199)
  })

  test('from two processes on one account each land once', async () => {
    await alice.set({ game: 0, key: 'shared', value: 0 })
    const add = (writer: Writer) => Array.from({ length: 6 }, () => writer.add({ game: 0, key: 'shared', amount: 1 }))
    await Promise.all([...add(alice), ...add(twin)])
    expect(await int32('shared')).toBe(12)
  })

  test('are refused by the node for an account with no funds, and by the writer when too large', async () => {
    const poor = await connect({ secret: '//Nobody' })
    await expect(poor.registerGame({ game: 77 })).rejects.toThrow(/refused.*fees.*Fund the account/)
    const value = Buffer.alloc(alice.limits.maxCallSize)
    await expect(alice.set({ game: 0, key: 'big', value })).rejects.toMatchObject({ code: 'TOO_LARGE' })
  })
})

describe('no nonce gap is left by a transaction that is', () => {
  const marked = (bytes: string) => bytes.includes(Buffer.from('victim').toString('hex'))
  const around = (key: string) =>
    ['a', 'b', 'victim', 'c', key].map((value) => twin.set({ game: 0, key: value === 'victim' ? value : key, value }))

  test('refused in the middle of a burst', async () => {
    gateway.onSubmit = (forward, bytes) =>
      marked(bytes) ? invalid('Transaction would exhaust the block limits') : forward()
    expect(await codes(around('refused'))).toEqual(['ok', 'ok', 'WRITE_REFUSED', 'ok', 'ok'])
    expect([String(await read('refused')), await read('victim')]).toEqual(['refused', null])
  })

  test('taken and then banned, as one that panics is', async () => {
    let offers = 0
    const banned = { error: { code: 1012, message: 'Transaction is temporarily banned' } }
    gateway.onSubmit = (forward, bytes) => (!marked(bytes) ? forward() : offers++ ? banned : ACCEPTED)
    expect(await codes(around('banned'))).toEqual(['ok', 'ok', 'WRITE_DROPPED', 'ok', 'ok'])
    expect([String(await read('banned')), await read('victim')]).toEqual(['banned', null])
  })

  test('lost once by the pool', async () => {
    let offers = 0
    gateway.onSubmit = (forward, bytes) => (marked(bytes) && !offers++ ? ACCEPTED : forward())
    expect(isAscending(await Promise.all(around('lost')))).toBe(true)
  })

  test('orphaned by a fork after its caller had an answer', async () => {
    await chain.holdFinality()
    await chain.finalize()
    await alice.set({ game: 0, key: 'forked', value: 1 })
    await chain.fork()
    await alice.add({ game: 0, key: 'forked', amount: 1 })
    expect(await int32('forked')).toBe(2)
  })
})

describe('a write happens once', () => {
  test.each([
    ['a gateway delivers it twice', async (forward: any) => (await forward(), forward())],
    ['its answer is lost', async (forward: any) => (await forward(), null)],
  ])('where %s', async (key, onSubmit) => {
    await alice.set({ game: 0, key, value: 0 })
    gateway.onSubmit = onSubmit
    await twin.add({ game: 0, key, amount: 1 }, { finality: 'FINALIZED' })
    expect(await int32(key)).toBe(1)
  })

  test('where it timed out and is resumed by another writer', async () => {
    let signed: SignedTransaction
    // Not earlier, since signing has the same time limit.
    gateway.onSubmit = () => (useQuickClock(GENTLE_SPEED), ACCEPTED)
    const first = await connect({ account: 'Bob', rpc: gateway.url, timeoutMs: 2000 })
    const write = first.add({ game: 1, key: 'Kills', amount: 1 }, { onSigned: (stored) => void (signed = stored) })
    await expect(write).rejects.toMatchObject({ code: 'WRITE_TIMEOUT' })
    await first.close()
    const second = await connect({ account: 'Bob' })
    expect(await second.resume(signed!)).toEqual(await second.resume(signed!))
    expect((await (await second.state()).get({ game: 1, key: 'Kills' }))!.readInt32LE()).toBe(1)
  })
})

describe('adjust', () => {
  const purse = (key: string) => ({ game: 0, player: PLAYER, key })

  test('lets two processes spend a balance only once', async () => {
    await alice.set({ ...purse('gold'), value: 100 })
    const spend = (writer: Writer) => [1, 2, 3].map(() => writer.adjust({ ...purse('gold'), by: -30 }))
    const outcomes = await codes([...spend(alice), ...spend(twin)])
    expect(outcomes.sort()).toEqual(['OUT_OF_RANGE', 'OUT_OF_RANGE', 'OUT_OF_RANGE', 'ok', 'ok', 'ok'])
    expect(await int32('gold', PLAYER)).toBe(10)
  })

  test('decides again where another process got in between its read and its write', async () => {
    await alice.set({ ...purse('gems'), value: 50 })
    gateway.onSubmit = async (forward) => {
      gateway.onSubmit = undefined
      await alice.adjust({ ...purse('gems'), by: -40 })
      return forward()
    }
    await expect(twin.adjust({ ...purse('gems'), by: -40 })).rejects.toMatchObject({
      code: 'OUT_OF_RANGE',
      current: 10,
    })
    expect(await int32('gems', PLAYER)).toBe(10)
  })

  test('does not spend a credit that a fork takes back', async () => {
    const dave = await connect({ account: 'Dave' })
    await alice.addAuthority({ game: 0, account: dave.address, access: 'EXTERNAL' })
    await chain.holdFinality()
    await chain.finalize()
    await dave.set({ ...purse('coins'), value: 100 })
    await dave.close()
    const debit = codes([alice.adjust({ ...purse('coins'), by: -60 })])
    await until(async () => expect(await int32('coins', PLAYER)).toBe(40))
    await chain.fork({ depth: 2 })
    await chain.holdFinality(false)
    expect(await debit).toEqual(['OUT_OF_RANGE'])
    expect(await read('coins', PLAYER)).toBeNull()
  })

  test('keeps its place among other writes, and leaves alone what is no int32', async () => {
    const results = await Promise.allSettled([
      alice.adjust({ ...purse('xp'), by: 5, initial: 10 }),
      alice.adjust({ ...purse('xp'), by: 2 ** 31 - 1 }),
      alice.set({ ...purse('xp'), value: 'many!' }),
      alice.adjust({ ...purse('xp'), by: 1 }),
    ])
    expect(results).toMatchObject([
      { value: { previous: 10, value: 15 } },
      { reason: { code: 'OUT_OF_RANGE' } },
      { status: 'fulfilled' },
      { reason: { code: 'NOT_INT32' } },
    ])
  })
})

describe('a reply', () => {
  test.each([
    ['the block', (method: string) => method === 'chain_getBlock'],
    ['the events', (_: string, [key]: unknown[]) => key === EVENTS_KEY],
  ])('that is too big, with %s of a write, ends the wait for it', async (_, isCaught) => {
    gateway.onRead = (method, params) =>
      isCaught(method, params) ? { error: { code: -32008, message: 'Response is too big' } } : undefined
    await expect(twin.set({ game: 0, key: 'unread', value: 1 })).rejects.toMatchObject({
      code: 'OUTCOME_UNKNOWN',
      message: expect.stringContaining('too big'),
    })
  })

  test('of the wrong shape is not read as a value', async () => {
    gateway.onRead = (method) => (method === 'state_getStorage' ? { result: '' } : undefined)
    await expect((await twin.state()).get({ game: 0, key: 'Time' })).rejects.toMatchObject({ code: 'BAD_REPLY' })
  })
})

describe('fees', () => {
  const free = async (writer: Writer) => BigInt((await writer.balance())!.free)

  test('are estimated with nothing sent, and told for a write and for one that fails', async () => {
    const dave = await connect({ account: 'Dave' })
    const writes = [
      { op: 'registerGame', game: 700 },
      { op: 'set', game: 700, key: 'k', value: 'x'.repeat(500) },
    ] as const
    const [before, estimate] = [await free(dave), await dave.estimateFee([...writes])]
    expect(BigInt(await dave.estimateFee([writes[0]]))).toBeLessThan(BigInt(estimate))
    const result = await dave.batch([...writes])
    expect(JSON.parse(JSON.stringify(result)).fee).toBe(estimate)
    expect(before - (await free(dave))).toBe(BigInt(estimate))

    const { code, fee } = await dave.registerGame({ game: 700 }).catch((error) => error)
    expect([code, before - (await free(dave))]).toEqual(['DISPATCH_FAILED', BigInt(estimate) + BigInt(fee)])
    const { free: all, spendable } = (await dave.balance())!
    expect(BigInt(spendable) > 0n && BigInt(spendable) < BigInt(all)).toBe(true)
    expect(await (await connect({ secret: '//Nobody' })).balance()).toEqual({ free: '0', spendable: '0' })
  })
})

describe('an outside signer', () => {
  function vault(uri: string, scheme: OutsideSigner['scheme'] = 'sr25519'): OutsideSigner {
    const pair = new Keyring({ type: scheme }).createFromUri(uri)
    return { address: pair.address, scheme, sign: async (payload) => pair.sign(payload) }
  }

  test('signs short and long writes and updates, which land in order', async () => {
    const eve = await connect({ signer: vault('//Eve') })
    const results = await Promise.all([
      eve.registerGame({ game: 701 }),
      eve.set({ game: 701, key: 'long', value: 'x'.repeat(1000) }),
      eve.adjust({ game: 701, key: 'n', by: 2 }),
    ])
    expect([isAscending(results), results[2].value]).toEqual([true, 2])
  })

  test.each(['ed25519', 'ecdsa'] as const)('may have an %s key, and give hex', async (scheme) => {
    const signer = vault('//Vault', scheme)
    const inHex = async (payload: Uint8Array) =>
      `0x${Buffer.from(await signer.sign(payload, {} as never)).toString('hex')}`
    const writer = await connect({ signer: { ...signer, sign: inHex } })
    expect(writer.address).toBe(signer.address)
    // The runtime checks the signature first, so this shows that it holds.
    await expect(writer.registerGame({ game: 702 })).rejects.toThrow(/fees/)
  })

  test('that fails, is silent or has another key costs one write its turn, and no nonce', async () => {
    const [own, other] = [vault('//Ferdie'), vault('//Eve')]
    const signals: AbortSignal[] = []
    const silent: OutsideSigner['sign'] = (_, { signal }) => new Promise(() => signals.push(signal))
    const cause = new Error('token s3cret has expired')
    const answers = [() => Promise.reject(cause), silent, other.sign, () => 'nonsense', own.sign, silent]
    const writer = await connect({ signer: { ...own, sign: (...args) => answers.shift()!(...args) } })
    const register = (timeoutMs?: number) => writer.registerGame({ game: 703 }, { timeoutMs })
    await expect(register()).rejects.toMatchObject({
      code: 'SIGNER_FAILED',
      cause,
      message: expect.not.stringContaining('s3cret'),
    })
    expect(await codes([register(50), register(), register(), register()])).toEqual([
      'SIGNER_FAILED',
      'BAD_SIGNATURE',
      'BAD_SIGNATURE',
      'ok',
    ])

    const unanswered = codes([register()])
    await until(async () => expect(signals).toHaveLength(2))
    await writer.close()
    expect([await unanswered, signals.map(({ aborted }) => aborted)]).toEqual([['WRITER_CLOSED'], [true, true]])
  })

  test('is refused where it is incomplete, or not the only signer', async () => {
    const signer = vault('//Eve')
    const slips = [
      { signer, account: 'Eve' },
      { signer: { ...signer, scheme: undefined } },
      { signer: { ...signer, scheme: 'ethereum' } },
    ]
    expect(await codes(slips.map((options) => connect(options as never)))).toEqual(Array(3).fill('BAD_SECRET'))
  })
})
