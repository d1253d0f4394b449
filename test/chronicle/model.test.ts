import { loadModel } from '@subsquid/openreader/lib/tools'
import { toSnakeCase } from '@subsquid/util-naming'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import { staking } from '../../src/subjects/staking'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { expectIndexedFilters } from '../support/plans'

const TYPES: Record<string, string[]> = {
  ID: ['text'],
  String: ['text'],
  Int: ['int2', 'int4'],
  BigInt: ['int8', 'numeric'],
  Boolean: ['bool'],
  DateTime: ['timestamptz'],
  Bytes: ['bytea'],
  JSON: ['jsonb', 'json'],
}

const entities = Object.entries(loadModel(packagePath('schema'))).flatMap(([name, item]) =>
  item.kind === 'entity' ? [{ table: toSnakeCase(name), ...item }] : [],
)

let made: TestDatabase
let database: Database

beforeAll(async () => (database = await (made = await createTestDatabase()).open()))
afterAll(() => made.drop())

function columnOf(field: string, type: any): string {
  return toSnakeCase(field) + (type.kind === 'fk' ? '_id' : '')
}

function typesOf(type: any): string[] {
  if (type.kind === 'list') return typesOf(type.item.type).map((name) => `_${name}`)
  return type.kind === 'scalar' ? TYPES[type.name] : ['text']
}

test('the migrations give each entity its columns, and a table no others', async () => {
  const columns = await database.query<any>(`
    select table_name, column_name, udt_name, is_nullable = 'YES' as is_nullable, table_type = 'VIEW' as is_view
    from information_schema.columns join information_schema.tables using (table_schema, table_name)
    where table_schema = 'public'`)
  expect(new Set(columns.map((column) => column.table_name))).toEqual(new Set(entities.map(({ table }) => table)))
  for (const { table, properties } of entities) {
    const found = columns.filter((column) => column.table_name === table)
    const fields = Object.entries(properties).filter(([, { type }]) => !type.kind.includes('lookup'))
    for (const [field, { type, nullable }] of fields) {
      const column = found.find(({ column_name }) => column_name === columnOf(field, type))
      expect(typesOf(type), `${table}.${field}`).toContain(column?.udt_name)
      if (!column.is_view) expect(column.is_nullable, `${table}.${field}`).toBe(nullable)
    }
    if (!found[0].is_view) expect(found.length, table).toBe(fields.length)
  }
})

test('each index that the schema declares is there, and no foreign key that an undo could trip on', async () => {
  const indexes = await database.query<any>(`select indexdef from pg_indexes where schemaname = 'public'`)
  const built = indexes.map(({ indexdef }) =>
    indexdef.replace(/.* ON public\.(\w+) USING btree/, '$1').replaceAll('"', ''),
  )
  const declared = entities.flatMap(({ table, indexes = [], properties }) =>
    indexes.map(
      ({ fields }) => `${table} (${fields.map(({ name }) => columnOf(name, properties[name].type)).join(', ')})`,
    ),
  )
  expect(declared.length).toBeGreaterThan(0)
  expect(built).toEqual(expect.arrayContaining(declared))
  expect(
    await database.query(
      `select conname from pg_constraint where contype = 'f' and connamespace = 'public'::regnamespace`,
    ),
  ).toEqual([])
})

test('a filter by account or height uses an index', async () => {
  const filters = {
    validator_eras: ['validator'],
    unclaimed_rewards: ['validator'],
    exposures: ['validator', 'staker'],
    rewards: ['height', 'validator', 'stash', 'payee'],
    stakers: ['stash', 'controller', 'payee'],
    stake_movements: ['height', 'stash'],
    slashes: ['height', 'staker'],
    pool_members: ['member'],
    pool_movements: ['height', 'member'],
    referenda: ['height', 'proposer'],
    votes: ['height', 'voter'],
    delegations: ['height', 'delegator', 'delegate'],
    motions: ['height', 'proposer'],
    spends: ['height', 'beneficiary'],
    bounties: ['height', 'curator', 'beneficiary'],
    enacted_changes: ['height'],
  }
  await expectIndexedFilters(database, filters, staking.deferredIndexes)
})
