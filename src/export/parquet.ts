import type { SchemaElement } from 'hyparquet-writer' with { 'resolution-mode': 'import' }
import { cellText, type Column, type Kind, type RowWriter } from './columns'
import type { Output } from './output'

/** The most that DuckDB, Spark and Polars read exactly. */
export const DECIMAL_DIGITS = 38
const GROUP_ROWS = 50_000
const GROUP_CHARACTERS = 8 * 1024 * 1024

interface Encoding {
  element: Omit<SchemaElement, 'name'>
  value(cell: string): unknown
}

const TEXT: Encoding = { element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' }, value: (cell) => cell }
const ENCODINGS: Record<Exclude<Kind, 'numeric'>, Encoding> = {
  boolean: { element: { type: 'BOOLEAN' }, value: (cell) => cell === 't' },
  integer: { element: { type: 'INT32' }, value: Number },
  bigint: { element: { type: 'INT64' }, value: BigInt },
  float: { element: { type: 'DOUBLE' }, value: Number },
  bytes: { element: { type: 'BYTE_ARRAY' }, value: (cell) => Buffer.from(cell.slice(2), 'hex') },
  date: { element: { type: 'INT32', converted_type: 'DATE' }, value: (cell) => new Date(cell) },
  time: {
    element: { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' },
    value: (cell) => new Date(cellText('time', cell)),
  },
  json: TEXT,
  text: TEXT,
}

function decimal(scale: number): Encoding {
  return {
    element: {
      type: 'FIXED_LEN_BYTE_ARRAY',
      type_length: 16,
      converted_type: 'DECIMAL',
      precision: DECIMAL_DIGITS,
      scale,
    },
    value(cell) {
      const [whole, fraction = ''] = cell.split('.')
      return BigInt(whole + fraction.padEnd(scale, '0'))
    },
  }
}

/** `scales` names the numeric columns that fit a decimal, with their digits after the point. The others become text. */
export async function parquetWriter(
  columns: Column[],
  output: Output,
  scales: Map<string, number>,
): Promise<RowWriter> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer')
  const encodings = columns.map(({ name, kind }) =>
    kind !== 'numeric' ? ENCODINGS[kind] : scales.has(name) ? decimal(scales.get(name)!) : TEXT,
  )
  const schema: SchemaElement[] = [
    { name: 'root', num_children: columns.length },
    ...columns.map(({ name }, index) => ({ name, repetition_type: 'OPTIONAL' as const, ...encodings[index].element })),
  ]
  const bytes = new ByteWriter()
  const file = new ParquetWriter({ writer: bytes, schema, statisticsTruncateLength: 64 })
  const handOn = () => {
    output.write(Buffer.from(bytes.getBytes()))
    bytes.index = 0
  }
  let group = columns.map((): unknown[] => [])
  let characters = 0
  const writeGroup = () => {
    const columnData = columns.map(({ name }, index) => ({ name, data: group[index], offsetIndex: false }))
    void file.write({ columnData, rowGroupSize: GROUP_ROWS })
    handOn()
    group = columns.map(() => [])
    characters = 0
  }
  return {
    add(row) {
      row.forEach((cell, index) => {
        group[index].push(cell === null ? null : encodings[index].value(cell))
        characters += cell?.length ?? 0
      })
      if (group[0].length === GROUP_ROWS || characters > GROUP_CHARACTERS) writeGroup()
    },
    end() {
      writeGroup()
      void file.finish()
      handOn()
    },
  }
}
