import { encode } from '@subsquid/ss58-codec'
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const ALICE_KEY = 'd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'
const ALICE_ON_POLKADOT = '15oF4uVJwmo4TdGW7VfQxNLavjCXviqxT9S1MgbjMNHr6Sp5'

describe.each(DATABASE_KINDS)('analytics.address on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  beforeAll(async () => {
    made = await createTestDatabase(kind)
    database = await made.open()
    await database.query("insert into store.chain (name, genesis_hash, ss58_prefix) values ('Test', '0x', 0)")
  })
  afterAll(() => made.drop())

  async function address(text: string | null, prefix = 42) {
    await database.query('update store.chain set ss58_prefix = $1', [prefix])
    return (await database.query('select analytics.address($1)', [text]))[0].address
  }

  test('takes every form', async () => {
    for (const form of [
      ALICE,
      ` ${ALICE_ON_POLKADOT}\n`,
      `0x${ALICE_KEY}`,
      ALICE_KEY.toUpperCase(),
      `\\x${ALICE_KEY}`,
    ]) {
      expect([await address(form), await address(form, 0)]).toEqual([ALICE, ALICE_ON_POLKADOT])
    }
    expect(await address('1'.repeat(33) + 'HC1')).toBe('5C4hrfjw9DjXZTzV3MwzrrAr9P1MJhSrvWGWqi1eSuyUpnhM')
    expect(await address(`0x${'AB'.repeat(20)}`)).toBe(`0x${'ab'.repeat(20)}`)
    expect(await address(null)).toBe(null)
  })

  test('agrees with the SS58 codec for any key and prefixes', async () => {
    const prefix = fc.oneof(fc.nat(70), fc.nat(16383))
    const property = fc.asyncProperty(
      fc.uint8Array({ minLength: 32, maxLength: 32 }),
      prefix,
      prefix,
      async (bytes, from, to) => {
        expect(await address(encode({ prefix: from, bytes }), to)).toBe(encode({ prefix: to, bytes }))
      },
    )
    await fc.assert(property, { seed: 58, numRuns: 40 })
  })

  test.each(['', 'Alice', `${ALICE.slice(0, -1)}Z`, ALICE.slice(1), `0x${ALICE_KEY}00`])('refuses %j', async (text) => {
    await expect(address(text)).rejects.toThrow('is not an address')
  })
})
