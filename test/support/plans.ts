import { expect } from 'vitest'
import type { Database } from '../../src/store/sql'

/**
 * Each of these columns of an analysts' view, filtered by a value, has that value in an index's condition. The database
 * must be empty: PostgreSQL then assumes tables of some size, while for a few known rows any index is as good.
 */
export async function expectIndexedFilters(
  database: Database,
  filters: Record<string, string[]>,
  deferredIndexes: string[],
): Promise<void> {
  await database.transaction(async (sql) => {
    for (const statement of [...deferredIndexes, 'set local enable_seqscan = off']) await sql.query(statement)
    for (const [view, columns] of Object.entries(filters)) {
      for (const column of columns) {
        const plan = await sql.query<any>(`explain select * from analytics.${view} where ${column} = '7'`)
        const text = plan.map((line) => line['QUERY PLAN']).join('\n')
        // A join hands a height on to the blocks, whose index says nothing of the view's own table.
        expect.soft(text.replace(/blocks_pkey .*\n.*/g, ''), `${view}.${column}`).toMatch(/Index Cond: .*= '?7\b/)
        // That table has one row.
        expect.soft(text, `${view}.${column}`).not.toMatch(/Seq Scan on (?!chain\b)/)
      }
    }
  })
}
