import { printable } from '../printable'
import { cellText, isNumber, type Column, type RowWriter } from './columns'
import type { Output } from './output'

/** The columns are as wide as these first rows need. */
const MEASURED_ROWS = 1000
/** A longer cell is shown whole, and does not widen the other rows. */
const WIDEST = 100

/** For people to read. */
export function tableWriter(columns: Column[], output: Output): RowWriter {
  const held = [columns.map(({ name }) => printable(name))]
  let widths: number[] | undefined
  let count = 0
  const print = (cells: string[]) => {
    const padded = cells.map((cell, index) =>
      cell[isNumber(columns[index].kind) ? 'padStart' : 'padEnd'](widths![index]),
    )
    output.write(`${padded.join(' | ').trimEnd()}\n`)
  }
  const release = () => {
    widths = columns.map((_, index) =>
      Math.max(...held.map(({ [index]: { length } }) => (length > WIDEST ? 0 : length))),
    )
    print(held.shift()!)
    output.write(`${widths.map((width) => '-'.repeat(width)).join('-+-')}\n`)
    held.splice(0).forEach(print)
  }
  return {
    add(row) {
      const cells = row.map((cell, index) => (cell === null ? '' : printable(cellText(columns[index].kind, cell))))
      if (widths) print(cells)
      else held.push(cells)
      if (++count === MEASURED_ROWS) release()
    },
    end() {
      if (!widths) release()
      output.write(`(${count} ${count === 1 ? 'row' : 'rows'})\n`)
    },
  }
}
