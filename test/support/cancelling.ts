import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'vitest'
import type { Database } from '../../src/store/sql'
import { eventually } from './client'

/** Slow for longer than any test, and at no cost. */
export const NAP = 'select from pg_sleep(600)'

export async function napsIn(database: Database): Promise<number> {
  const sleeping = "select from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'"
  return (await database.unlimited.query(sleeping)).length
}

/** Readers leave statements that never end, and ones that end just as they are cancelled. Another reads right after each. */
export async function expectCancelsToHitNobodyElse(database: Database): Promise<void> {
  async function leaveThenRead(statement: string): Promise<unknown> {
    const leaving = new AbortController()
    const left = database.for({ client: 'leaver', kind: '', signal: leaving.signal }).snapshot((sql) => {
      void sleep(1).then(() => leaving.abort())
      return sql.query(statement)
    })
    const outcome = await left.catch(({ code }) => code)
    await expect(database.query('select true as read from pg_sleep(0.02)')).resolves.toEqual([{ read: true }])
    return outcome
  }
  expect(await leaveThenRead(NAP)).toBe('CANCELLED')
  await eventually(async () => expect(await napsIn(database)).toBe(0), 20)
  for (let ms = 48; ms < 58; ms++)
    expect([[{}], 'CANCELLED']).toContainEqual(await leaveThenRead(`select from pg_sleep(${ms / 1000})`))
}
