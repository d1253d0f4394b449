import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { type DevChain, startDevChain } from '../../src/devnet'
import { LONGEST_BLOCK_TIME_MS } from '../../src/devnet/options'
import { type ChainState, type SignedTransaction, type Write, type WriteOptions, Writer } from '../../src/writer'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { ACCEPTED, invalid, startGateway } from './gateway'

const directory = mkdtempSync(join(tmpdir(), 'metasave-pace-'))
const writers: Writer[] = []
let chain: DevChain
let gateway: Awaited<ReturnType<typeof startGateway>>
/** Alice, behind the gateway. */
let shop: Writer
let playerCount = 0

async function connect(account: string, rpc = chain.url) {
  writers.push(await Writer.connect({ rpc, account }))
  return writers.at(-1)!
}

async function pooled(): Promise<number> {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'author_pendingExtrinsics', params: [] })
  const response = await fetch(chain.url.replace(/^ws/, 'http'), { method: 'POST', body })
  return ((await response.json()) as { result: string[] }).result.length
}
const untilPooled = (count = 1) => vi.waitUntil(async () => (await pooled()) >= count, { timeout: 60_000 })

/** The test is the chain's clock: it makes a block whenever a transaction waits, until all have their answers. */
async function settle(writes: Promise<unknown>[]) {
  const { best } = await chain.heads()
  let results: PromiseSettledResult<any>[] | undefined
  void Promise.allSettled(writes).then((settled) => (results = settled))
  while (!results) {
    await vi.waitUntil(async () => results || (await pooled()) > 0, { timeout: 60_000 })
    if (!results) await chain.newBlock()
  }
  const outcomes = results.map((result) =>
    result.status === 'fulfilled' ? result.value && 'ok' : (result.reason.code ?? result.reason.message),
  )
  return { outcomes, results, blocks: (await chain.heads()).best.height - best.height }
}

async function playersWith(coins: number, count: number): Promise<string[]> {
  const players = Array.from({ length: count }, () => `0x${(++playerCount).toString(16).padStart(64, '0')}`)
  await settle([shop.batch(players.map((player) => ({ op: 'set', game: 0, player, key: 'coins', value: coins })))])
  return players
}

/** A sword for 30 coins. */
const purchase =
  (player: string, ...more: Write[]) =>
  async (state: ChainState): Promise<Write[]> => {
    const [coins, swords] = await holdings(player, state)
    if (coins < 30) throw new Error('poor')
    const set = (key: string, value: number): Write => ({ op: 'set', game: 0, player, key, value })
    return [set('coins', coins - 30), set('swords', swords + 1), ...more]
  }
const buy = (player: string, ...more: Write[]) => shop.update(purchase(player, ...more))

async function holdings(player: string, given?: ChainState): Promise<number[]> {
  const state = given ?? (await shop.state())
  return Promise.all(['coins', 'swords'].map(async (key) => Number(await state.integer({ game: 0, player, key }))))
}
const times = <Item>(count: number, item: Item): Item[] => Array(count).fill(item)

beforeAll(async () => {
  chain = await startDevChain({ directory, port: 0, finalityMs: 50, blockTimeMs: LONGEST_BLOCK_TIME_MS })
  gateway = await startGateway(chain.url)
  shop = await connect('Alice', gateway.url)
})
afterEach(async () => {
  gateway.onSubmit = undefined
  await chain.holdFinality(false)
})
afterAll(async () => {
  for (const writer of writers) await writer.close()
  gateway.close()
  await chain.close()
  rmSync(directory, { recursive: true })
})

describe('purchases that wait together', () => {
  test('take one block for 40 players, whatever their options', async () => {
    const players = await playersWith(100, 40)
    const optionsOf = (place: number): WriteOptions => ({ finality: place % 2 ? 'BEST' : 'FINALIZED', onSigned() {} })
    const purchases = players.map((player, place) => shop.update(purchase(player), optionsOf(place)))
    expect(await settle(purchases)).toMatchObject({ outcomes: times(40, 'ok'), blocks: 1 })
    expect(await Promise.all(players.map((player) => holdings(player)))).toEqual(times(40, [70, 1]))
  })

  test("see each other's writes, so that a balance is spent once", async () => {
    const [player] = await playersWith(100, 1)
    const credit = () => shop.adjust({ game: 0, player, key: 'coins', by: 25 })
    const { outcomes, blocks } = await settle([...times(38, player).map((one) => buy(one)), credit(), buy(player)])
    expect([outcomes, blocks]).toEqual([[...times(3, 'ok'), ...times(35, 'poor'), 'ok', 'ok'], 1])
    expect(await holdings(player)).toEqual([5, 4])
  })

  test('pass plain writes that they have no part in, and no others', async () => {
    const [first, second, third] = await playersWith(30, 3)
    const log = (value: number) => shop.set({ game: 0, key: 'log', value })
    const rob = () => shop.set({ game: 0, player: third, key: 'coins', value: 0 })
    const writes = [buy(first), log(1), buy(second), log(2), rob(), buy(third)]
    const { outcomes, results } = await settle(writes)
    expect(outcomes).toEqual([...times(5, 'ok'), 'poor'])
    expect(results[2]).toEqual(results[0])
    expect(await (await shop.state()).integer({ game: 0, key: 'log' })).toBe(2n)
  })

  test('are not held up by one that waits for them', async () => {
    useQuickClock(GENTLE_SPEED)
    const [player] = await playersWith(60, 1)
    const first = buy(player)
    const second = shop.update(async (state) => (await first, purchase(player)(state)))
    expect((await settle([first, second])).outcomes).toEqual(['ok', 'ok'])
    expect(await holdings(player)).toEqual([0, 2])
  })
})

describe('one that fails leaves no trace in the others', () => {
  test('where it is malformed, too large, or bound to be refused by the pallet', async () => {
    const [player] = await playersWith(36 * 30, 1)
    const faults: Record<number, Write> = {
      5: { op: 'set', game: 0, key: 'float', value: 1.5 },
      10: { op: 'set', game: 0, key: 'big', value: Buffer.alloc(shop.limits.maxCallSize + 1) },
      15: { op: 'remove', game: 0, player, key: 'coupon' },
      20: { op: 'set', game: 1, key: 'foreign', value: 1 },
    }
    const purchases = times(40, 0).map((_, place) => (faults[place] ? buy(player, faults[place]) : buy(player)))
    const { outcomes, blocks } = await settle(purchases)
    // By the time that the last two are tried alone, the coins are spent.
    const failed = { 5: 'BAD_WRITE', 10: 'TOO_LARGE', 15: 'poor', 20: 'poor' }
    expect([outcomes, blocks]).toEqual([Object.assign(times(40, 'ok'), failed), 1])
    expect(await holdings(player)).toEqual([0, 36])
  })

  test("and gets the pallet's own error, with those that fail alike", async () => {
    const players = await playersWith(30, 40)
    const foreign: Write = { op: 'set', game: 1, key: 'foreign', value: 1 }
    const { results, blocks } = await settle(players.map((one, place) => (place % 10 ? buy(one) : buy(one, foreign))))
    const names = results.map((result) => (result.status === 'fulfilled' ? 'ok' : result.reason.name))
    expect([names, blocks]).toEqual([players.map((_, place) => (place % 10 ? 'ok' : 'InvalidAuthority')), 3])
    expect([await holdings(players[10]), await holdings(players[11])]).toEqual([
      [30, 0],
      [0, 1],
    ])
  })

  test('where another account makes it fail after the decision', async () => {
    const [player, other] = await playersWith(0, 2)
    const dave = await connect('Dave')
    const coupon = { game: 0, player, key: 'coupon' }
    await settle([shop.addAuthority({ game: 0, account: dave.address, access: 'EXTERNAL' })])
    await settle([shop.set({ ...coupon, value: 1 })])
    const theft = dave.remove(coupon)
    await untilPooled()
    const writes = [
      shop.update(() => [
        { op: 'remove', ...coupon },
        { op: 'set', game: 0, player, key: 'coins', value: 30 },
      ]),
      buy(player),
      shop.update(async (state) => ((await state.get(coupon)) ? [] : Promise.reject(new Error('no coupon')))),
      shop.adjust({ game: 0, player: other, key: 'coins', by: 5 }, { finality: 'BEST' }),
    ]
    await untilPooled(2)
    expect((await settle([theft, ...writes])).outcomes).toEqual(['ok', 'DISPATCH_FAILED', 'poor', 'no coupon', 'ok'])
    expect([await holdings(player), await holdings(other)]).toEqual([
      [0, 0],
      [5, 0],
    ])
  })

  const poison: Write = { op: 'set', game: 0, key: 'poison', value: 1 }
  test.each([
    ['the pool refuses it', invalid('Transaction would exhaust the block limits'), 'WRITE_REFUSED'],
    ['no block will hold it', ACCEPTED, 'poor'],
  ])('where %s', async (_, reply, code) => {
    useQuickClock(GENTLE_SPEED)
    const [player] = await playersWith(60, 1)
    const seen = new Set<string>()
    const banned = { error: { code: 1012, message: 'Transaction is temporarily banned' } }
    gateway.onSubmit = (forward, bytes) => {
      if (!bytes.includes(Buffer.from('poison').toString('hex'))) return forward()
      return seen.has(bytes) ? banned : (seen.add(bytes), reply)
    }
    expect((await settle([buy(player), buy(player, poison), buy(player)])).outcomes).toEqual(['ok', code, 'ok'])
    expect(await holdings(player)).toEqual([0, 2])
  })

  test('where its onSigned throws', async () => {
    const [player] = await playersWith(60, 1)
    const unstored = shop.update(purchase(player), { onSigned: () => Promise.reject(new Error('disk full')) })
    expect(await settle([unstored, buy(player), buy(player)])).toMatchObject({
      outcomes: ['disk full', 'ok', 'ok'],
      blocks: 1,
    })
    expect(await holdings(player)).toEqual([0, 2])
  })
})

describe('no balance is spent twice', () => {
  async function expectThreeSwords(player: string, purchases: Promise<unknown>[]) {
    expect((await settle(purchases)).outcomes.sort()).toEqual([
      ...times(3, 'ok'),
      ...times(purchases.length - 3, 'poor'),
    ])
    expect(await holdings(player)).toEqual([10, 3])
  }
  const buyFive = (player: string) => times(5, player).map((one) => buy(one))

  test('by two processes', async () => {
    const [player] = await playersWith(100, 1)
    const twin = await connect('Alice')
    await expectThreeSwords(player, [...buyFive(player), twin.update(purchase(player)), twin.update(purchase(player))])
  })

  test.each([
    ['the pool loses the transaction', () => ACCEPTED],
    ['the connection is cut before it is sent', () => null],
    ['the connection is cut after it is sent', async (forward: () => unknown) => (await forward(), null)],
  ])('where %s', async (_, fault) => {
    useQuickClock(GENTLE_SPEED)
    const [player] = await playersWith(100, 1)
    gateway.onSubmit = (forward) => ((gateway.onSubmit = undefined), fault(forward))
    await expectThreeSwords(player, buyFive(player))
  })

  test.each([
    ['its block', 1],
    ['the block that it read too', 2],
  ])('where a fork orphans %s', async (_, depth) => {
    const [player] = await playersWith(100, 1)
    await chain.holdFinality()
    await chain.finalize()
    await chain.newBlock()
    const purchases = buyFive(player)
    void Promise.allSettled(purchases)
    await untilPooled()
    await chain.newBlock()
    expect(await holdings(player)).toEqual([10, 3])
    await chain.fork({ depth })
    await chain.holdFinality(false)
    await expectThreeSwords(player, purchases)
  })

  test('where a process dies before all have stored the transaction, or after it is sent', async () => {
    const [player] = await playersWith(100, 1)
    let stored: SignedTransaction | undefined
    const store = (transaction: SignedTransaction) => void (stored = transaction)

    const early = await connect('Alice')
    void early.update(purchase(player), { onSigned: store })
    void early.update(purchase(player), { onSigned: () => new Promise(() => {}) })
    await vi.waitUntil(() => stored, { timeout: 60_000 })
    await early.close()
    expect((await settle([shop.resume(stored!)])).outcomes).toEqual(['WRITE_DROPPED'])
    expect(await holdings(player)).toEqual([100, 0])

    const late = await connect('Alice')
    const cut = Promise.allSettled([late.update(purchase(player), { onSigned: store }), late.update(purchase(player))])
    await untilPooled()
    await late.close()
    expect(await cut).toMatchObject(times(2, { reason: { code: 'WRITER_CLOSED' } }))
    expect((await settle([shop.resume(stored!)])).outcomes).toEqual(['ok'])
    expect(await holdings(player)).toEqual([40, 2])
  })
})
