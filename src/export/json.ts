import { cellJson, type Column, type Row, type RowWriter } from './columns'
import type { Output } from './output'

function objectWriter(columns: Column[]): (row: Row) => string {
  const keys = columns.map(({ name }) => `${JSON.stringify(name)}:`)
  return (row) => `{${columns.map((column, index) => keys[index] + cellJson(column, row[index])).join(',')}}`
}

/** One object on each line. */
export function jsonLinesWriter(columns: Column[], output: Output): RowWriter {
  const object = objectWriter(columns)
  return { add: (row) => output.write(`${object(row)}\n`), end() {} }
}

/** One array of objects. */
export function jsonWriter(columns: Column[], output: Output): RowWriter {
  const object = objectWriter(columns)
  let count = 0
  return {
    add: (row) => output.write(`${count++ === 0 ? '[' : ','}\n  ${object(row)}`),
    end: () => output.write(count === 0 ? '[]\n' : '\n]\n'),
  }
}
