import { UserError } from '../errors'
import type { Database } from '../store/sql'
import type { Column, RowWriter } from './columns'
import { csvWriter } from './csv'
import type { ExportFormat } from './export-view'
import { HeldRows } from './held-rows'
import { jsonLinesWriter } from './json'
import type { Output } from './output'
import { parquetWriter, type Digits } from './parquet'
import { Progress } from './progress'
import { readStatement } from './statement'

/** Writes the rows of a user's statement, which runs once and as `sql` runs it. Gives their number. */
export async function exportQuery(
  database: Database,
  text: string,
  format: ExportFormat,
  output: Output,
): Promise<number> {
  const progress = new Progress('the query', undefined, output.isTerminal)
  const read = (writerFor: (columns: Column[]) => RowWriter, pause: () => Promise<void>) =>
    readStatement(
      database,
      text,
      (columns) => {
        if (columns.length === 0) throw new UserError('SQL_ERROR', 'The query has no columns.')
        const writer = writerFor(columns)
        return { add: (row) => (writer.add(row), void progress.done++), end: () => writer.end() }
      },
      () => (progress.show(), pause()),
    ).finally(() => progress.end())

  if (format === 'parquet') await readIntoParquet(read, output)
  else {
    const writerOf = format === 'csv' ? csvWriter : jsonLinesWriter
    await read(
      (columns) => writerOf(columns, output),
      () => output.drained(),
    )
  }
  return progress.done
}

/** A file names its decimals' scales before its rows, so those wait on disk until all have been measured. */
async function readIntoParquet(
  read: (writerFor: (columns: Column[]) => RowWriter, pause: () => Promise<void>) => Promise<void>,
  output: Output,
): Promise<void> {
  const held = new HeldRows()
  const digits = new Map<string, Digits>()
  let columns: Column[] = []
  try {
    await read(
      (found) => {
        columns = found
        for (const { name, kind } of columns) if (kind === 'numeric') digits.set(name, { whole: 1, scale: 0 })
        return {
          add(row) {
            row.forEach((cell, index) => widen(digits.get(columns[index].name), cell))
            held.add(row)
          },
          end() {},
        }
      },
      () => held.written(),
    )
    const writer = await parquetWriter(columns, output, digits)
    for await (const rows of held.batches()) {
      rows.forEach(writer.add)
      await output.drained()
    }
    writer.end()
  } finally {
    await held.close()
  }
}

function widen(digits: Digits | undefined, cell: string | null): void {
  if (!digits || cell === null) return
  // NaN and the infinities fit no decimal.
  const [, whole, fraction = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(cell) ?? []
  digits.whole = Math.max(digits.whole, whole?.length ?? Infinity)
  digits.scale = Math.max(digits.scale, fraction.length)
}
