import { closest } from 'fastest-levenshtein'
import { escapeIdentifier } from 'pg'
import { UserError } from '../errors'
import type { Database, Sql } from '../store/sql'
import type { Column } from './columns'
import { csvWriter } from './csv'
import { jsonLinesWriter } from './json'
import type { Output } from './output'
import { parquetWriter, type Digits } from './parquet'
import { Progress } from './progress'
import { Reading } from './reading'
import { clausesOf, type Selection } from './selection'

const WRITERS = { csv: csvWriter, jsonl: jsonLinesWriter, parquet: parquetWriter }
export type ExportFormat = keyof typeof WRITERS

export function listViews(sql: Sql): Promise<{ name: string; comment: string | null }[]> {
  return sql.query(`
    select relname as name, obj_description(oid, 'pg_class') as comment from pg_class
    where relnamespace = 'analytics'::regnamespace and relkind in ('v', 'm', 'r') order by relname`)
}

/** Writes one committed state of a view, a batch at a time. Gives the number of rows. */
export function exportView(
  database: Database,
  selection: Selection,
  format: ExportFormat,
  output: Output,
): Promise<number> {
  return Reading.of(database, async (reading) => {
    const view = await findView(reading.session, selection.view)
    const columns = (await reading.describe(`select * from analytics.${escapeIdentifier(view)}`))!
    const { rows, order } = await clausesOf(reading.session, { ...selection, view }, columns)
    const numerics = format === 'parquet' ? columns.filter(({ kind }) => kind === 'numeric') : []
    const { total, digits } = await measure(reading.session, rows, numerics)
    const writer = await WRITERS[format](columns, output, digits)
    const progress = new Progress(view, total, output.isTerminal)
    try {
      await reading.stream(
        { text: `select * ${rows} ${order}` },
        (row) => {
          writer.add(row)
          progress.done++
        },
        () => {
          progress.show()
          return output.drained()
        },
      )
    } finally {
      progress.end()
    }
    writer.end()
    return progress.done
  })
}

async function findView(sql: Sql, typed: string): Promise<string> {
  const names = (await listViews(sql)).map(({ name }) => name)
  const name = typed
    .trim()
    .toLowerCase()
    .replace(/^analytics\./, '')
    .replaceAll('-', '_')
  if (names.includes(name)) return name
  const advice = `The nearest is ${closest(name, names)}, and "metasave export --list" names all.`
  throw new UserError('UNKNOWN_VIEW', `There is no view ${JSON.stringify(typed)}. ${advice}`)
}

/** Counts the rows, and the digits of the numeric columns. */
async function measure(
  sql: Sql,
  rows: string,
  numerics: Column[],
): Promise<{ total: number; digits: Map<string, Digits> }> {
  const sizes = numerics
    .map(({ name }) => escapeIdentifier(name))
    .map((name) => `array[coalesce(length(trunc(max(abs(${name})))::text), 1), coalesce(max(scale(${name})), 0)]`)
  const [found] = await sql.query<{ total: string; sizes: number[][] }>(
    `select count(*) as total, array[${sizes.join(', ')}]::integer[] as sizes ${rows}`,
  )
  const digits = new Map(found.sizes.map(([whole, scale], index) => [numerics[index].name, { whole, scale }]))
  return { total: Number(found.total), digits }
}
