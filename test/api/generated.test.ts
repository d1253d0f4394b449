import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { checkApi } from '../../src/service/serving'
import { BUILT_IN } from '../../src/service/subjects'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'
import { STOCK_CLIENTS } from './stock-clients'
import { startToy, type ToyServer } from './toy'

const until = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 5 })

test('our entities take no name that the API uses', async () => {
  const fields = (await checkApi(BUILT_IN)).getQueryType()!.getFields()
  expect(Object.keys(fields)).toEqual(expect.arrayContaining(['games', 'gameById', 'gamesConnection', 'squidStatus']))
})

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  let server: ToyServer
  const commitWatchers = new Set<() => void>()

  beforeAll(async () => {
    made = await createTestDatabase(kind)
    // PostgreSQL's own clock counts this, and every other statement must fit in it on a busy machine.
    database = await made.open({ statementTimeoutMs: 2000 })
    await database.transaction(async (sql) => {
      await sql.query(
        `create table shelf as select 's' || n as id, 'Shelf ' || n as label from generate_series(1, 3) n`,
      )
      await sql.query(`create table book as
        select 'b' || n as id, 's' || (n % 3 + 1) as shelf_id, n as pages, convert_to(repeat('x', n * 1000), 'utf8') as text
        from generate_series(1, 30) n`)
      await sql.query(
        `create view nap as select count(*)::text as id from generate_series(1, 100000) a, generate_series(1, 100000) b`,
      )
    })
    const onCommit = (lookAgain: () => void) => (
      commitWatchers.add(lookAgain),
      () => void commitWatchers.delete(lookAgain)
    )
    // Every reader's statements pass through this one object, where they can be counted.
    database = { ...database, onCommit, for: () => database }
    server = await startToy({ database, limits: { pageSize: 20, responseSize: 200_000 } })
  })
  afterAll(async () => {
    await server.close()
    await made.drop()
  })

  test('answers lists, lookups and connections, in order', async () => {
    const query = `query ($least: Int) {
      books(where: {pages_gte: $least}, orderBy: pages_DESC, limit: 2) { id home: shelf { label } }
      shelfById(id: "s1") { first: books(orderBy: pages_ASC, limit: 2) { pages } }
      booksConnection(orderBy: pages_ASC, first: 20) { totalCount pageInfo { hasNextPage endCursor } }
    }`
    for (let round = 0; round < 4; round++) {
      expect(await server.ask(query, { least: 5 })).toEqual({
        data: {
          books: [
            { id: 'b30', home: { label: 'Shelf 1' } },
            { id: 'b29', home: { label: 'Shelf 3' } },
          ],
          shelfById: { first: [{ pages: 3 }, { pages: 6 }] },
          booksConnection: { totalCount: 30, pageInfo: { hasNextPage: true, endCursor: '20' } },
        },
      })
    }
  })

  test.each([
    ['page_size', '{ books { id } }'],
    ['response_size', '{ books(limit: 20) { text } }'],
    ['response_size', '{ shelves { books { text } } }'],
    ['response_size', '{ books(where: {pages_eq: 30}) { a: text b: text c: text d: text } }'],
    ['statement_ms', '{ naps { id } }'],
  ])('%s refuses %s', async (limit, query) => {
    expect((await server.ask(query)).errors).toMatchObject([{ extensions: { code: 'LIMIT_EXCEEDED', limit } }])
  })

  test('stops the database inside a nested list, before it is built whole', async () => {
    const run = (statement: string) => database.transaction((sql) => sql.query(statement))
    await run('alter table book rename to real_book')
    await run(`create view book as select n::text as id, 's1' as shelf_id from (select generate_series(1, 1e12) n) n`)
    onTestFinished(async () => {
      await run('drop view book')
      await run('alter table real_book rename to book')
    })
    const { errors } = await server.ask('{ shelfById(id: "s1") { books { id } } }')
    expect(errors).toMatchObject([{ extensions: { limit: 'response_size' } }])
  })

  test('leaves out a filter whose variable is not given, also once the query is compiled', async () => {
    const query = `query ($least: Int) {
      shelves(where: {books_some: {pages_gte: $least}}) { id }
      booksConnection(where: {pages_gte: $least}, orderBy: id_ASC, first: 1) { totalCount }
    }`
    for (let round = 0; round < 4; round++)
      expect((await server.ask(query)).data).toMatchObject({
        shelves: { length: 3 },
        booksConnection: { totalCount: 30 },
      })
  })

  test('keeps filters, order and offsets in and around nested lists', async () => {
    const query = `{
      shelves(where: {books_none: {pages_eq: 1}}, orderBy: id_DESC) {
        books(where: {shelf: {books_none: {pages_eq: 2}}}, orderBy: pages_DESC, offset: 1, limit: 2) { pages }
      }
    }`
    expect(await server.ask(query)).toEqual({
      data: { shelves: [{ books: [] }, { books: [{ pages: 27 }, { pages: 24 }] }] },
    })
  })

  test('reads no further root field once the response is too large', async () => {
    const reads = vi.spyOn(database, 'query')
    onTestFinished(() => reads.mockRestore())
    // Each is 60 kB of the 200 allowed.
    const roots = Array.from({ length: 50 }, (_, index) => `a${index}: bookById(id: "b30") { text }`)
    expect((await server.ask(`{ ${roots} }`)).errors).toMatchObject([{ extensions: { limit: 'response_size' } }])
    expect(reads.mock.calls.length).toBeLessThan(10)
  })

  test.each([
    '{ shelves(where: {label_eq: "\\u0000"}) { id } }',
    '{ shelves(offset: -1) { id } }',
    '{ books(where: {text_eq: "words"}) { id } }',
    '{ booksConnection(orderBy: id_ASC, after: "nowhere") { totalCount } }',
  ])('names bad input in %s', async (query) => {
    expect((await server.ask(query)).errors[0].extensions.code).toMatch(/BAD_INPUT|GRAPHQL_VALIDATION_FAILED/)
  })

  test('pushes a subscription’s result when a commit changes it, reading once for all', async () => {
    const reads = vi.spyOn(database, 'query')
    const clients = Object.values(STOCK_CLIENTS).map((connect) => connect(server.url))
    onTestFinished(() => clients.forEach((client) => client.close()))
    const heard = clients.map((client) => client.run('subscription { shelfById(id: "s2") { label } }'))
    const hears = (...labels: string[]) =>
      until(() =>
        heard.forEach(({ results }) => expect(results.map(({ data }) => data.shelfById.label)).toEqual(labels)),
      )
    async function commit(label: string) {
      await database.transaction((sql) => sql.query(`update shelf set label = $1 where id = 's2'`, [label]))
      for (const lookAgain of commitWatchers) lookAgain()
      await until(() => expect(reads.mock.settledResults.at(-1)?.value?.[0]._c0).toBe(label))
    }

    await hears('Shelf 2')
    await commit('Shelf 2')
    await commit('Poetry')
    await hears('Shelf 2', 'Poetry')
    expect(reads).toHaveBeenCalledTimes(3)
    for (const { stop } of heard) stop()
    await until(() => expect(commitWatchers.size).toBe(0))
  })
})
