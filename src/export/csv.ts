import { stringify } from 'csv-stringify/sync'
import { cellText, isNumber, type Column, type RowWriter } from './columns'
import type { Output } from './output'

/** Spreadsheets skip leading blanks, and some take the full-width signs too. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/
/** Empty text differs from null by its quotes. Where lists are split at semicolons or tabs, a cell must stay whole. */
const OPTIONS = { quoted_match: /^$|[;\t\r]/ }
const BATCH_CHARACTERS = 64 * 1024

/** An apostrophe makes a spreadsheet take a cell as text. */
const asText = (text: string) => (FORMULA.test(text) ? `'${text}` : text)

export function csvWriter(columns: Column[], output: Output): RowWriter {
  const numbers = columns.map(({ kind }) => isNumber(kind))
  let batch: (string | null)[][] = [columns.map(({ name }) => asText(name))]
  let characters = 0
  const flush = () => {
    output.write(stringify(batch, OPTIONS))
    batch = []
    characters = 0
  }
  return {
    add(row) {
      batch.push(
        row.map((cell, index) => {
          characters += 1 + (cell?.length ?? 0)
          const { kind } = columns[index]
          // JSON that starts with a minus is a number.
          const isBare = cell === null || numbers[index] || (kind === 'json' && cell[0] === '-')
          return isBare ? cell : asText(cellText(kind, cell))
        }),
      )
      if (characters > BATCH_CHARACTERS) flush()
    },
    end: flush,
  }
}
