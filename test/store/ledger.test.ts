import { BigIntColumn, Entity, JSONColumn, ManyToOne } from '@subsquid/typeorm-store'
import { PrimaryColumn } from 'typeorm'
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest'
import { log } from '../../src/log'
import type { Commit, Ledger, Write } from '../../src/store/commit'
import { openLedger } from '../../src/store/ledger'
import type { Database, Sql } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

class SamplePurse {
  id!: string
  coinCount!: bigint
  note?: unknown
}
PrimaryColumn('text')(SamplePurse.prototype, 'id')
BigIntColumn()(SamplePurse.prototype, 'coinCount')
JSONColumn({ nullable: true })(SamplePurse.prototype, 'note')
Entity()(SamplePurse)

class SampleCoin {
  id!: string
  purse!: SamplePurse
}
PrimaryColumn('text')(SampleCoin.prototype, 'id')
ManyToOne(() => SamplePurse)(SampleCoin.prototype, 'purse')
Entity()(SampleCoin)

const U128_MAX = 2n ** 128n - 1n
const purse = (id: string, coinCount: bigint, note?: unknown) =>
  Object.assign(new SamplePurse(), { id, coinCount, note })
const block = (height: number, branch = 'a') => ({ height, hash: `0x${branch}${height}` as const })
const rollBack = async (sql: Sql, kept: number) =>
  void (await sql.query('delete from store.sample where height > $1', [kept]))

function commitOf(
  base: Commit['base'],
  finalized: Commit['finalized'],
  ...steps: [Commit['finalized'], Write?][]
): Commit {
  return {
    base,
    finalized,
    rollBack: (sql) => rollBack(sql, base!.height),
    steps: steps.map(([last, write]) => ({
      last,
      async write(transaction) {
        await transaction.sql.prepared('insert into store.sample values ($1, $2)', [last.height, last.hash])
        await write?.(transaction)
      },
    })),
    finish: async () => {},
  }
}

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  let ledger: Ledger
  const hashes = async () =>
    (await database.query('select hash from store.sample order by height')).map((row) => row.hash)
  const purses = () => database.query('select * from sample_purse order by id')
  const reopen = async () => {
    await ledger.close()
    return (ledger = await openLedger(database)).state()
  }

  beforeAll(async () => {
    made = await createTestDatabase(kind)
    database = await made.open()
    await database.query(`
      create table store.sample (height integer primary key, hash text);
      create table sample_purse (id varchar primary key, coin_count numeric not null, note jsonb);
      create table sample_coin (id varchar primary key, purse_id varchar references sample_purse)`)
  })
  beforeEach(async () => void (ledger = await openLedger(database)))
  afterEach(async () => {
    await reopen()
    expect(await ledger.rewind(-1, rollBack)).toBe(-1)
    expect([await hashes(), await purses(), await reopen()]).toEqual([[], [], { finalized: null, unfinalized: [] }])
    await ledger.close()
    vi.restoreAllMocks()
  })
  afterAll(() => made.drop())

  test('a fork undoes rows and entities, and final steps may follow in the same commit', async () => {
    await ledger.commit(
      commitOf(null, block(500), [block(500), ({ store }) => store.insert(purse('p', U128_MAX, 'text'))]),
    )
    const before = await purses()
    await ledger.commit(
      commitOf(
        block(500),
        block(500),
        [block(501), ({ store }) => store.save([purse('p', 1n, [1]), purse('q', 2n)])],
        [block(502), ({ store }) => store.insert(Object.assign(new SampleCoin(), { id: 'c', purse: purse('q', 2n) }))],
        [block(503), ({ store }) => store.remove(SamplePurse, 'p')],
      ),
    )
    expect(await reopen()).toEqual({ finalized: block(500), unfinalized: [block(501), block(502), block(503)] })
    const read: Write = async ({ store }) =>
      expect(await store.get(SamplePurse, 'p')).toEqual(purse('p', U128_MAX, 'text'))
    await ledger.commit(commitOf(block(500), block(600, 'b'), [block(600, 'b'), read], [block(601, 'b')]))
    expect(await purses()).toEqual(before)
    expect(await hashes()).toEqual(['0xa500', '0xb600', '0xb601'])
    expect(await reopen()).toEqual({ finalized: block(600, 'b'), unfinalized: [block(601, 'b')] })
  })

  test('a commit without steps moves finality, or shortens the chain', async () => {
    await ledger.commit(commitOf(null, block(0), [block(0)], [block(1)], [block(2)], [block(3)]))
    await ledger.commit(commitOf(block(3), block(1)))
    await ledger.commit(commitOf(block(2), block(1)))
    expect(await hashes()).toEqual(['0xa0', '0xa1', '0xa2'])
    expect(await reopen()).toEqual({ finalized: block(1), unfinalized: [block(2)] })
  })

  test('a rewind goes below finality, to the end of a step', async () => {
    const save = (height: number): [Commit['finalized'], Write] => [
      block(height),
      ({ store }) => store.save(purse('p', BigInt(height))),
    ]
    await ledger.commit(commitOf(null, block(30), save(10), save(20), save(30), save(31), save(32)))
    expect(await ledger.rewind(31, rollBack)).toBe(31)
    expect(await reopen()).toEqual({ finalized: block(30), unfinalized: [block(31)] })
    expect(await ledger.rewind(29, rollBack)).toBe(20)
    expect(await purses()).toEqual([{ id: 'p', coin_count: '20', note: null }])
    expect(await reopen()).toEqual({ finalized: block(20), unfinalized: [] })
  })

  test('a failed commit leaves nothing, also where its error was swallowed', async () => {
    const swallow: Write = async ({ sql }) => void (await sql.query('select 1 / 0').catch(() => {}))
    await expect(ledger.commit(commitOf(null, block(0), [block(0), swallow]))).rejects.toThrow('aborted')
    expect([await hashes(), await reopen()]).toEqual([[], { finalized: null, unfinalized: [] }])
  })

  test('a commit that does not continue the index is refused', async () => {
    await ledger.commit(commitOf(null, block(5), [block(4)], [block(5)]))
    for (const commit of [
      commitOf(null, block(6), [block(6)]),
      commitOf(block(4), block(5, 'b'), [block(5, 'b')]),
      commitOf(block(5), block(5), [block(7)]),
      commitOf(block(5), block(9), [block(6)]),
    ]) {
      await expect(ledger.commit(commit)).rejects.toThrow('does not fit')
    }
  })

  test('listeners in this process have heard of a commit by the time it returns', async () => {
    const lookAgain = vi.fn()
    const stop = database.onCommit(lookAgain)
    await vi.waitUntil(() => lookAgain.mock.calls.length > 0, 30_000)
    await ledger.commit(commitOf(null, block(0), [block(0), async () => void lookAgain.mockClear()]))
    expect(lookAgain).toHaveBeenCalled()
    stop()
  })

  test('a standby waits aloud, can give up, and takes over where the holder stopped', async () => {
    const info = vi.spyOn(log, 'info').mockImplementation(() => {})
    const giveUp = new AbortController()
    const [quitter, standby] = [openLedger(database, giveUp.signal), openLedger(database)]
    await vi.waitUntil(() => info.mock.calls.filter(([line]) => line.includes('Standing by')).length === 2, 30_000)
    giveUp.abort()
    await expect(quitter).rejects.toThrow('aborted')
    await ledger.commit(commitOf(null, block(7), [block(7)]))
    await ledger.close()
    expect(await (ledger = await standby).state()).toEqual({ finalized: block(7), unfinalized: [] })
  })
})
