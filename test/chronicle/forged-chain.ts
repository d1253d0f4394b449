import { afterAll, beforeAll, expect } from 'vitest'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { address, type Forge } from './forge'
import { indexHistory, type IndexOptions, takeSkipped } from './history-index'

const NAMES = new Map(Array.from({ length: 20 }, (_, byte) => [address(byte), `#${byte}`]))

function cell(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(cell)}]`
  if (value instanceof Date) return value.toLocaleDateString('sv')
  return value === null ? '-' : (NAMES.get(value as string) ?? `${value}`)
}

/** A row as text, with `#n` for the account `key(n)`, a day for a date, and a dash for null. */
export function lineOf(row: object): string {
  return Object.values(row).map(cell).join(' ')
}

/** One database for a file's forged chains. */
export function useForgedChains() {
  let made: TestDatabase
  let database: Database
  beforeAll(async () => (database = await (made = await createTestDatabase()).open()))
  afterAll(() => made.drop())

  return {
    database: () => database,
    /** `unknown` are the items that are to be skipped for their shape. */
    async index(forge: Forge, options?: IndexOptions, unknown: string[] = []) {
      await takeSkipped()
      await indexHistory(database, forge.recording(), options)
      const listed = await database.query<any>(
        `select item, count(*)::integer, bool_or(reason = 'UNKNOWN_SHAPE') as is_unknown from analytics.skipped group by 1`,
      )
      expect(await takeSkipped()).toEqual(Object.fromEntries(listed.map(({ item, count }) => [item, count])))
      expect(new Set(listed.flatMap(({ item, is_unknown }) => (is_unknown ? item : [])))).toEqual(new Set(unknown))
    },
    async lines(statement: string): Promise<string[]> {
      return (await database.query(statement)).map(lineOf)
    },
  }
}
