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
    async index(forge: Forge, options?: IndexOptions, skipped: string[] = []) {
      await indexHistory(database, forge.recording(), options)
      expect(await takeSkipped()).toEqual(skipped)
    },
    async lines(statement: string): Promise<string[]> {
      return (await database.query(statement)).map(lineOf)
    },
  }
}
