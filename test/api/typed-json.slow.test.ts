// Generated queries where OpenReader's own fail or err: inside typed JSON, and under aliases.
import { execute, parse } from 'graphql'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { compile } from '../../src/api/execution/compile'
import { entityModelOf } from '../../src/api/generated/entity-model'
import { generatedSchemas } from '../../src/api/generated/schemas'
import { apiSettings, limitSettings, resolveLimits } from '../../src/api/settings'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../support/database'

const file = join(__dirname, 'typed-json.graphql')
const [schema] = generatedSchemas([entityModelOf({ file })], (_, name) => new Error(name))
const limits = resolveLimits(limitSettings.parse({}), apiSettings.parse({}), true)

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const ALICE_KEY = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'

/** For each list: two items as they are stored, and the same two as a query may write them. */
const LISTS: Record<string, [stored: unknown[], asked: string[]]> = {
  words: [
    ['a"{', ALICE_KEY],
    ['"a\\"{"', `"${ALICE}"`],
  ],
  ints: [
    [1, -2],
    ['1', '-2'],
  ],
  floats: [
    [1, 2.5],
    ['1.0', '2.5'],
  ],
  flags: [
    [true, false],
    ['true', 'false'],
  ],
  bigs: [
    ['1', '18446744073709551616'],
    ['1', '"18446744073709551616"'],
  ],
  decimals: [
    ['1.50', '1e-7'],
    ['"1.5"', '"0.0000001"'],
  ],
  times: [
    ['2020-01-01T00:00:00.000Z', '2021-01-01T00:00:00.000Z'],
    ['"2020-01-01T01:00:00+01:00"', '"2021-01-01T00:00:00Z"'],
  ],
  blobs: [
    ['0xab', '0x'],
    ['"0xAB"', '"0x"'],
  ],
  grades: [
    ['LOW', 'HIGH'],
    ['LOW', 'HIGH'],
  ],
  notes: [
    [{ a: 1 }, [2, 3]],
    ['{ a: 1 }', '[2, 3]'],
  ],
}
const listsOf = (held: (stored: unknown[]) => unknown) =>
  Object.fromEntries(Object.entries(LISTS).map(([name, [stored]]) => [name, held(stored)]))

const size = { width: 3, depth: 0.5 }
const blade = { isTypeOf: 'Blade', count: 7, size, words: ['x', null] }
const ITEMS = [
  {
    id: 'both',
    maker_id: 'm',
    spec: { label: 'L', count: 1, weight: 1.5, extra: { a: [1] }, size, maker: 'm', ...listsOf((stored) => stored) },
    part: blade,
    drafts: [{ label: 'D', size, maker: 'm' }, { label: 'E' }],
    spares: [blade],
  },
  { id: 'first', spec: { count: 2, weight: 2.5, extra: [1, 2], ...listsOf(([first]) => [first]) } },
  { id: 'empty', spec: { extra: 'text', ...listsOf(() => []) } },
  {
    id: 'nulls',
    spec: { count: null, weight: null, extra: null, size: { width: null, depth: null }, ...listsOf(() => null) },
    part: { isTypeOf: 'Blade', count: null },
  },
  { id: 'unset', spec: {} },
]

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  let made: TestDatabase
  let database: Database
  beforeAll(async () => {
    made = await createTestDatabase(kind)
    database = await made.open()
    await database.transaction(async (sql) => {
      await sql.query(`create table maker as select 'm'::text as id, 'Mo'::text as name`)
      await sql.query('create table item (id text, maker_id text, spec jsonb, part jsonb, drafts jsonb, spares jsonb)')
      await sql.query('insert into item select * from jsonb_populate_recordset(null::item, $1)', [
        JSON.stringify(ITEMS),
      ])
    })
  })
  afterAll(() => made.drop())

  /** The answer, which compiling the query must not change. */
  async function ask(query: string) {
    const [document, contextValue] = [parse(query), { generated: { database, limits } }]
    const plain = ({ data, errors }: any) => JSON.parse(JSON.stringify(errors?.[0].message ?? data))
    const answer = plain(await execute({ schema, document, contextValue }))
    const compiled = compile(schema, document)
    if (compiled) expect(plain(await compiled(undefined, contextValue, {}))).toEqual(answer)
    return answer
  }

  async function idsOf(given: string) {
    const answer = await ask(`{ items(${given}) { id } }`)
    return answer.items?.map(({ id }: any) => id).join(' ') ?? answer
  }
  const meeting = (where: string) => idsOf(`where: { ${where} }, orderBy: id_ASC`)

  test.each(Object.keys(LISTS))('filters the list `%s` as it would a column', async (list) => {
    const [first, second] = LISTS[list][1]
    const cases = {
      [`containsAll: [${first}]`]: 'both first',
      [`containsAll: [${second}, ${first}]`]: 'both',
      'containsAll: []': 'both empty first',
      [`containsAny: [${second}]`]: 'both',
      [`containsAny: [${first}, ${second}]`]: 'both first',
      'containsAny: []': '',
      [`containsNone: [${second}]`]: 'empty first',
      'containsNone: []': 'both empty first',
      'isNull: true': 'nulls unset',
    }
    for (const [test, ids] of Object.entries(cases)) expect(await meeting(`spec: { ${list}_${test} }`), test).toBe(ids)
  })

  test.each([
    ['part: { words_containsAny: ["x"] }', 'both'],
    ['part: { words_containsNone: ["y"] }', 'both'],
    ['part: { count_gt: 0 }', 'both'],
    ['spec: { count_eq: 1 }', 'both'],
    ['spec: { count_not_in: [1] }', 'first'],
    ['spec: { weight_lte: 2.5 }', 'both first'],
    ['spec: { size: { width_in: [3], depth_not_eq: 1 } }', 'both'],
    ['spec: { extra_eq: { a: [1] } }', 'both'],
    ['spec: { extra_eq: [1, 2] }', 'first'],
    ['spec: { extra_eq: "text" }', 'empty'],
    ['spec: { extra_not_eq: { a: [1] } }', 'empty first'],
  ])('finds %s', async (where, ids) => {
    expect(await meeting(where)).toBe(ids)
  })

  test('a number that is stored as JSON’s null is selected and sorted as null', async () => {
    expect(
      await ask('{ itemById(id: "nulls") { spec { count weight size { width } } part { ... on Blade { count } } } }'),
    ).toEqual({ itemById: { spec: { count: null, weight: null, size: { width: null } }, part: { count: null } } })
    expect(await idsOf('orderBy: [spec_count_DESC_NULLS_LAST, id_ASC]')).toBe('first both empty nulls unset')
    expect(await idsOf('orderBy: [spec_weight_ASC_NULLS_FIRST, id_ASC]')).toBe('empty nulls unset both first')
  })

  const BLADE = '... on Blade { a: count count: size { width } isTypeOf: size { depth } }'
  const asBlade = { a: 7, count: { width: 3 }, isTypeOf: { depth: 0.5 } }

  test.each([
    ['a: id id: maker { name }', { a: 'both', id: { name: 'Mo' } }],
    ['id: maker { name } a: id', { a: 'both', id: { name: 'Mo' } }],
    ['maker: spec { label } spec: maker { name }', { maker: { label: 'L' }, spec: { name: 'Mo' } }],
    ['maker { a: name name: items { id } }', { maker: { a: 'Mo', name: [{ id: 'both' }] } }],
    ['spec { a: label label: size { width } }', { spec: { a: 'L', label: { width: 3 } } }],
    ['a: drafts { label } drafts: spec { label }', { a: [{ label: 'D' }, { label: 'E' }], drafts: { label: 'L' } }],
    ['... on Listed { a: id } ... on Item { id: spec { label } }', { a: 'both', id: { label: 'L' } }],
    ['_isTypeOf: maker { name }', { _isTypeOf: { name: 'Mo' } }],
    ['a: id __proto__: maker { name }', { a: 'both', ['__proto__']: { name: 'Mo' } }],
    [`part { ${BLADE} }`, { part: asBlade }],
    [`spares { ${BLADE} }`, { spares: [asBlade] }],
    ['drafts { label: size { width } }', { drafts: [{ label: { width: 3 } }, { label: null }] }],
    ['drafts { by: maker { id } }', { drafts: [{ by: { id: 'm' } }, { by: null }] }],
  ])('keeps apart the names in %s', async (selection, item) => {
    const [fields, only] = [`{ ... on Item { ${selection} } }`, 'where: { id_eq: "both" }']
    expect(
      await ask(`{
        itemById(id: "both") ${fields} listeds(${only}) ${fields} makers { items ${fields} }
        itemsConnection(${only}, orderBy: id_ASC) { a: totalCount totalCount: edges { cursor: node ${fields} } }
      }`),
    ).toEqual({
      itemById: item,
      listeds: [item],
      makers: [{ items: [item] }],
      itemsConnection: { a: 1, totalCount: [{ cursor: item }] },
    })
  })

  test('refuses to give more than the id of an entity that a list of objects names', async () => {
    expect(await ask('{ itemById(id: "both") { drafts { maker { name } } } }')).toMatch(/only the `id` of `maker`/)
  })
})
