/** `bytea` takes a Buffer or 0x-hex, `timestamptz` milliseconds, `jsonb` JSON text, the integers a number or a bigint. */
export type ColumnType = 'bool' | 'int2' | 'int4' | 'int8' | 'numeric' | 'text' | 'bytea' | 'jsonb' | 'timestamptz'
export type Cell = boolean | number | bigint | string | Buffer | null

export interface BulkTable {
  /** With its schema. */
  name: string
  columns: Record<string, ColumnType>
}

/** Rows for one table, encoded for `COPY` as they are added. */
export declare class BulkRows {
  constructor(table: BulkTable)
  readonly count: number
  /** One cell for each column, in order. */
  add(row: Cell[]): void
}
