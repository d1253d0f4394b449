import { CopyEncoder, type CellOf, type KnownIds } from './copy-encoder'

/** An SQL type, with `null` after it where the column may hold none. */
type Column = keyof CellOf | `${keyof CellOf} null`
type Cell<Declared extends Column> = Declared extends `${infer Type extends keyof CellOf} null`
  ? CellOf[Type] | null
  : CellOf[Declared & keyof CellOf]

/** Declare one with `satisfies`, which keeps its columns' names and types for `BulkRow`. */
export interface BulkTable {
  /** With its schema. */
  name: string
  columns: Record<string, Column>
}

export type BulkRow<Table extends BulkTable> = { [Name in keyof Table['columns']]: Cell<Table['columns'][Name]> }

/** Rows for one table, encoded for `COPY` as they are added. */
export class BulkRows<Table extends BulkTable = BulkTable> {
  count = 0
  private readonly encoder: CopyEncoder
  private readonly writeRow: RowWriter

  /** A table with accounts or names needs `ids`, and is written through `Dictionaries`. */
  constructor(
    private readonly table: Table,
    ids?: KnownIds,
  ) {
    this.encoder = new CopyEncoder(table.name, ids)
    this.writeRow = rowWriterOf(table)
  }

  /** After an exception the rows are of no further use. */
  add(row: BulkRow<Table>): void {
    this.writeRow(this.encoder, row)
    this.count++
  }

  get blanks(): CopyEncoder['blanks'] {
    return this.encoder.blanks
  }

  get statement(): string {
    const columns = Object.keys(this.table.columns).map((name) => `"${name}"`)
    return `copy ${this.table.name} (${columns.join(', ')}) from stdin (format binary)`
  }

  /** The whole input of `statement`. */
  chunks(): Buffer[] {
    return this.encoder.chunks()
  }
}

type RowWriter = (encoder: CopyEncoder, row: object) => void
const rowWriters = new WeakMap<BulkTable, RowWriter>()

/** Compiled for each table: a loop that all tables share would look each cell up by name, in a backfill's hot path. */
function rowWriterOf(table: BulkTable): RowWriter {
  if (!rowWriters.has(table)) {
    const cells = Object.entries(table.columns).map(([name, column]) => {
      const cell = `row[${JSON.stringify(name)}]`
      return `if (${cell} === null) encoder.null(); else encoder.${column.split(' ')[0]}(${cell})`
    })
    const body = [`encoder.startRow(${cells.length})`, ...cells].join('\n')
    rowWriters.set(table, new Function('encoder', 'row', body) as RowWriter)
  }
  return rowWriters.get(table)!
}
