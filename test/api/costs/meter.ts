import { vi } from 'vitest'
import { Session } from '../../../src/store/session'
import type { Database } from '../../../src/store/sql'

export interface Cost {
  statements: number
  buffers: number
  /** Those that scans gave or passed over. A small table has few pages, so this tells of a full scan sooner. */
  rows: number
  /** For whoever has to find out why. */
  plans(): Promise<string>
}

function rowsOf(plan: any): number {
  // Blocks are so few here that PostgreSQL rightly scans them.
  const own =
    'Relation Name' in plan && plan['Relation Name'] !== 'blocks'
      ? (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops']
      : 0
  return (plan.Plans ?? []).reduce((sum: number, each: unknown) => sum + rowsOf(each), own)
}

/** Runs `work`, and then each statement that this process sent meanwhile once more, under `explain`. */
export async function costOf<Result>(database: Database, work: () => Promise<Result>): Promise<[Result, Cost]> {
  const spy = vi.spyOn(Session.prototype, 'run')
  let result: Result, reads
  try {
    result = await work()
    reads = spy.mock.calls.map(([query]) => query).filter(({ text }) => /^\s*(select|with)\b.*\bfrom\b/is.test(text))
  } finally {
    spy.mockRestore()
  }
  const explained = (format: string) =>
    Promise.all(
      reads.map(({ text, values }) =>
        database.unlimited.query<any>(`explain (analyze, buffers, timing off, format ${format}) ${text}`, values),
      ),
    )
  const plans = (await explained('json')).map(([row]) => row['QUERY PLAN'][0].Plan)
  const cost = {
    statements: reads.length,
    buffers: plans.reduce((sum, plan) => sum + plan['Shared Hit Blocks'] + plan['Shared Read Blocks'], 0),
    rows: plans.reduce((sum, plan) => sum + rowsOf(plan), 0),
    plans: async () =>
      (await explained('text'))
        .flat()
        .map((line) => line['QUERY PLAN'])
        .join('\n'),
  }
  return [result, cost]
}
