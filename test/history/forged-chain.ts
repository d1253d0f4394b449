import { afterAll, beforeAll, expect } from 'vitest'
import type { Database } from '../../src/store/sql'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { address, type Forge } from './forge'
import { indexHistory, type IndexOptions, takeSkipped } from './history-index'

const NAMES = new Map(Array.from({ length: 20 }, (_, byte) => [address(byte), `#${byte}`]))

/** One database for a file's forged chains. Rows come as lines of text, with `#n` for the account `key(n)`. */
export function useForgedChains() {
  let made: TestDatabase
  let database: Database
  beforeAll(async () => (database = await (made = await createTestDatabase()).open()))
  afterAll(() => made.drop())

  const cell = (value: unknown): string =>
    Array.isArray(value) ? `[${value.map(cell)}]` : value === null ? '-' : (NAMES.get(value as string) ?? `${value}`)
  return {
    async index(forge: Forge, options?: IndexOptions, skipped: string[] = []) {
      await indexHistory(database, forge.recording(), options)
      expect(await takeSkipped()).toEqual(skipped)
    },
    async lines(statement: string): Promise<string[]> {
      return (await database.query(statement)).map((row) => Object.values(row).map(cell).join(' '))
    },
  }
}
