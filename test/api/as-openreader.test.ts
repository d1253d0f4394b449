// Our SQL against OpenReader's own, for every filter and order that it declares. An update that changes either shows here.
import { getNamedType, getNullableType, graphql, isInputObjectType, isListType, printSchema } from 'graphql'
import { lexicographicSortSchema, type GraphQLEnumType, type GraphQLInputObjectType } from 'graphql'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { entityModelOf } from '../../src/api/generated/entity-model'
import { generatedSchemas } from '../../src/api/generated/schemas'
import { apiSettings, limitSettings, resolveLimits } from '../../src/api/settings'
import { loadModel, SchemaBuilder } from '../../src/graphql/openreader-bundle'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

const file = join(__dirname, 'every-kind.graphql')
const stock = new SchemaBuilder({ model: loadModel(file), subscriptions: true }).build()
const [ours] = generatedSchemas([entityModelOf({ file })], (_, name) => new Error(name))
const limits = resolveLimits(limitSettings.parse({}), apiSettings.parse({}), true)

const TABLES = [
  `create table keeper (id text, name text, rank int)`,
  `insert into keeper values ('k1', 'ann', 1), ('k2', 'bo', 2), ('k3', null, null), ('k4', 'boa', 3)`,
  `create table badge as select 'b1'::text as id, 'k2'::text as keeper_id, 1.5 as price, array[0.5, 1] as bids`,
  `create table pet (id text, name text, rank int, keeper_id text, weight numeric, is_tame bool, worth numeric,
     born timestamptz, chip bytea, notes jsonb, mood text, tags text[], prizes numeric[], home jsonb, gift jsonb)`,
  `insert into pet values
     ('p1', 'abo', 1, 'k1', 1.5, true, 1, '2020-01-01Z', '\\x01', '{"bo": 1}', 'CALM', '{bo}', '{2}',
      '{"city": "abo", "floor": 1, "since": "1", "keeper": "k2"}', '{"isTypeOf": "Ball", "size": 1}'),
     ('p2', 'bo', 2, 'k2', 2, false, 2, '2021-01-01Z', '\\x02', '{"x": [2]}', 'WILD', '{bo,ann}', '{2,3}',
      '{"city": "bo", "floor": 2, "since": "2", "rules": {"quiet": 1}, "toy": {"size": 9}}', '{"isTypeOf": "Rope", "size": 2, "colour": "bo"}'),
     ('p3', 'cBOa', 3, 'k1', 2.5, true, 30, '2022-01-01Z', '\\x03', '[]', 'CALM', '{}', '{}',
      '{"city": "boa", "floor": 3, "since": "30"}', '{"isTypeOf": "Rope", "size": 3}')`,
  `insert into pet (id, keeper_id, home) values ('p4', 'k2', '{"city": null, "toy": null}'), ('p5', null, null)`,
]

const SAMPLES: Record<string, unknown[]> = {
  String: ['bo', 'p2'],
  Int: [2],
  Float: [2],
  Boolean: [true, false],
  BigInt: ['2'],
  DateTime: ['2021-01-01T00:00:00Z'],
  Bytes: ['0x02'],
  JSON: ['{"bo": 1}', 'bo'],
  Mood: ['WILD'],
}

let made: TestDatabase
let database: Database
beforeAll(async () => {
  made = await createTestDatabase(DATABASE_KINDS[0])
  database = await made.open()
  await database.transaction(async (sql) => {
    for (const statement of TABLES) await sql.query(statement)
  })
})
afterAll(() => made.drop())

async function ask(source: string, variableValues?: Record<string, unknown>, schema = ours, pageSize = 100) {
  const executeQuery = async ({ sql, params }: any) => (await database.query(sql, params)).map(Object.values)
  const contextValue = {
    generated: { database, limits: { ...limits, pageSize } },
    openreader: { dbType: 'postgres', executeQuery: async (query: any) => query.map(await executeQuery(query)) },
  }
  const { data, errors } = await graphql({ schema, source, variableValues, contextValue })
  return errors ? 'refused' : JSON.parse(JSON.stringify(data))
}

async function expectAlike(source: string, variables?: Record<string, unknown>) {
  const answer = await ask(source, variables)
  expect(answer, source + JSON.stringify(variables)).toEqual(await ask(source, variables, stock))
  return answer
}

/** One filter for each operator of each field, and for the fields named `name` or `size` of what those lead to. */
function filtersOf(type: GraphQLInputObjectType, isInner = false): object[] {
  return Object.values(type.getFields()).flatMap(({ name, type }) => {
    const named = getNamedType(type)
    if (name === 'AND' || name === 'OR' || (isInner && !/^(name|size|since)_/.test(name))) return []
    const values = isInputObjectType(named) ? [{}, ...filtersOf(named, true)] : SAMPLES[named.name]
    return (isListType(getNullableType(type)) ? [[], values] : values).map((value) => ({ [name]: value }))
  })
}

test('declares the same schema', () => {
  expect(printSchema(lexicographicSortSchema(ours))).toBe(printSchema(lexicographicSortSchema(stock)))
})

test.each(['Pet', 'Keeper', 'Named'])('filters %s alike', async (type) => {
  const query = `query ($where: ${type}WhereInput) { rows: ${type.toLowerCase()}s(where: $where, orderBy: id_ASC) { id } }`
  const filters = filtersOf(stock.getType(`${type}WhereInput`) as GraphQLInputObjectType)
  const either = { OR: [{ rank_eq: 1 }, { AND: [{ rank_gt: 1 }, { name_eq: 'bo' }] }] }
  const answers = []
  for (const where of [...filters, either]) answers.push(await expectAlike(query, { where }))
  // Only text that is no JSON, for `notes`.
  expect(answers.filter((answer) => answer === 'refused')).toHaveLength(type === 'Pet' ? 3 : 0)
  expect(new Set(answers.map((answer) => JSON.stringify(answer))).size).toBeGreaterThan(10)
})

test.each(['Pet', 'Keeper', 'Named'])('sorts %s alike', async (type) => {
  for (const { name } of (stock.getType(`${type}OrderByInput`) as GraphQLEnumType).getValues()) {
    const answer = await expectAlike(
      `{ ${type.toLowerCase()}s(orderBy: [${name}, id_DESC], offset: 1, limit: 3) { id } }`,
    )
    expect(answer).not.toBe('refused')
  }
})

const PET = `id name weight isTame worth born chip notes mood tags prizes keeper { name badge { id } }
  home { city floor since keeper { pets(orderBy: id_DESC) { id } } }
  gift { __typename ... on Ball { size } ... on Rope { size colour } }`
const PAGE = 'totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }'

test.each([
  `{ pets(orderBy: id_ASC) { ${PET} } }`,
  `{ keepers(orderBy: id_ASC) { all: pets(orderBy: id_ASC) { ${PET} } last: pets(orderBy: id_DESC, limit: 1) { id } } }`,
  `{ petById(id: "p1") { ${PET} } none: petById(id: "p0") { id } }`,
  `{ nameds(orderBy: [rank_DESC, id_ASC]) { __typename name ... on Keeper { pets(orderBy: id_ASC) { id } } } }`,
  `{ nameds(orderBy: id_DESC) { ... on Pet { ${PET} } } }`,
])('selects alike: %#', async (query) => {
  expect(await expectAlike(query)).not.toBe('refused')
})

test.each(['pets', 'nameds'])('pages through %s alike', async (list) => {
  for (const range of ['', 'first: 0', 'first: 2', 'first: 2, after: "2"', 'first: 3, after: "2"', 'after: "20"'])
    for (const edges of ['', 'edges { cursor }', 'edges { cursor node { id } }'])
      expect(await expectAlike(`{ ${list}Connection(orderBy: id_ASC ${range}) { ${PAGE} ${edges} } }`)).not.toBe(
        'refused',
      )
})

test('answers where OpenReader fails or errs: a selection of no column, and no rows of an interface', async () => {
  expect(await ask('{ badges { __typename } nameds(limit: 0) { id } }')).toEqual({
    badges: [{ __typename: 'Badge' }],
    nameds: [],
  })
})

test('a connection with no `first` keeps to a small limit on pages, and says that there is more', async () => {
  const query = `{ page: petsConnection(orderBy: id_ASC) { ${PAGE} edges { node { id } } } }`
  const { page } = await ask(query, {}, ours, 2)
  expect(page).toMatchObject({ totalCount: 5, pageInfo: { hasNextPage: true }, edges: { length: 2 } })
})

const ALL_PETS = 'p1 p2 p3 p4 p5'

// OpenReader answers most of these wrongly.
test.each([
  ['{ OR: [{ rank_eq: 1 }, { id_not_in: [] }] }', ALL_PETS],
  ['{ OR: [{ rank_eq: 1 }, {}] }', 'p1'],
  ['{ OR: [{ rank_eq: 1 }, { AND: [{ keeper: {} }] }] }', 'p1'],
  ['{ AND: [{}], OR: [{ rank_eq: 1 }] }', 'p1'],
  ['{ OR: [{}, {}] }', ALL_PETS],
  ['{ OR: [{ rank_eq: 1 }, { AND: [{ keeper: { pets_every: { id_not_in: [] } } }] }] }', ALL_PETS],
  ['{ id_not_in: [], OR: [{ rank_eq: 1 }] }', ALL_PETS],
  ['{ AND: [{ rank_gt: 1 }, { OR: [{ rank_eq: 2 }, { id_not_in: [] }] }] }', 'p2 p3'],
  ['{ OR: [{ rank_eq: 1 }, { rank_eq: 2, id_not_in: [] }] }', 'p1 p2'],
  ['{ rank_eq: 1, OR: [] }', 'p1'],
  ['{ rank_eq: 1, OR: [{ rank_eq: 2 }] }', 'p1 p2'],
  ['{ keeper: { pets_none: { OR: [{ rank_eq: 1 }, { id_not_in: [] }] } } }', 'p5'],
  ['{ keeper: { pets_every: { OR: [{ rank_eq: 1 }, { id_not_in: [] }] } } }', ALL_PETS],
  ['{ notes_eq: [] }', 'p3'],
  ['{ notes_jsonContains: [] }', 'p3'],
  ['{ notes_jsonContains: { OR: [{}] } }', ''],
  ['{ home: { rules_jsonContains: { quiet: 1 } } }', 'p2'],
  ['{ home: { rules_jsonHasKey: "quiet" } }', 'p2'],
  ['{ home: { city_isNull: true } }', 'p4 p5'],
])('%s finds the rows that meet it', async (where, ids) => {
  const { pets, page } = await ask(
    `{ pets(where: ${where}, orderBy: id_ASC) { id }
       page: petsConnection(where: ${where}, orderBy: id_ASC, first: 0) { totalCount } }`,
  )
  expect(pets.map(({ id }: any) => id).join(' ')).toBe(ids)
  expect(page.totalCount).toBe(pets.length)
})

test('a nested list keeps the rows of a branch that asks nothing', async () => {
  expect(
    await ask(
      '{ keeperById(id: "k1") { pets(where: { OR: [{ rank_eq: 1 }, { id_not_in: [] }] }, orderBy: id_ASC) { id } } }',
    ),
  ).toEqual({ keeperById: { pets: [{ id: 'p1' }, { id: 'p3' }] } })
})

test('gives all that a type and its interface select of one field, under any alias', async () => {
  expect(
    await ask('{ pet: petById(id: "p2") { constructor: name home { city } ... on Housed { home { floor } } } }'),
  ).toEqual({
    pet: { constructor: 'bo', home: { city: 'bo', floor: 2 } },
  })
})

test('compares a BigDecimal, and a list of them', async () => {
  const where = '{ price_eq: "1.5", price_in: ["1.50"], bids_containsAll: ["0.5"] }'
  expect(await ask(`{ badges(where: ${where}) { id } }`)).toEqual({ badges: [{ id: 'b1' }] })
})

test('an object that is stored as JSON’s null is null', async () => {
  expect(await ask('{ pet: petById(id: "p4") { home { toy { size } } } }')).toEqual({ pet: { home: { toy: null } } })
})

test('`_isNull: null` is the caller’s fault', async () => {
  const contextValue = { generated: { database, limits } }
  const { errors } = await graphql({
    schema: ours,
    source: '{ pets(where: { name_isNull: null }) { id } }',
    contextValue,
  })
  expect(errors![0].originalError).toMatchObject({ code: 'BAD_INPUT' })
})

test('sorts in the order given, also where a field stands between two of one relation', async () => {
  // Every gift but p2's lacks a colour.
  const query = '{ pets(where: { isTame_eq: true }, orderBy: [gift_colour_ASC, rank_DESC, gift_size_ASC]) { id } }'
  expect(await ask(query)).toEqual({ pets: [{ id: 'p3' }, { id: 'p1' }] })
})
