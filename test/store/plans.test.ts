import { afterAll, beforeAll, test } from 'vitest'
import { activity } from '../../src/subjects/activity'
import { metasave } from '../../src/subjects/metasave'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { expectIndexedFilters } from '../support/plans'

let made: TestDatabase
let database: Database

beforeAll(async () => (database = await (made = await createTestDatabase()).open()))
afterAll(() => made.drop())

test("a filter of games' data by game, player, account or height uses an index", async () => {
  const filters = {
    entries: ['game', 'player', 'height'],
    changes: ['game', 'player', 'height', 'author'],
    player_days: ['game', 'player'],
    authority_changes: ['game', 'account', 'height', 'author'],
  }
  await expectIndexedFilters(database, filters, metasave.deferredIndexes)
})

test('a filter of activity by account or height uses an index', async () => {
  const filters = {
    extrinsics: ['height', 'signer'],
    events: ['height'],
    calls: ['height', 'origin'],
    transfers: ['height', 'sender', 'recipient'],
    account_activity: ['account', 'height'],
  }
  await expectIndexedFilters(database, filters, activity.deferredIndexes)
})
