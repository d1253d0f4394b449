export const NOTICE = '<!-- Written by `npm run generate`. Do not edit. -->'

/** Text as one line of a table. */
const cell = (text) => (text ?? '').replace(/\s+/g, ' ').replaceAll('|', '\\|')

export function table(headings, rows) {
  const line = (cells) => `| ${cells.map(cell).join(' | ')} |`
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n')
}

export const page = (...blocks) => `${blocks.flat(Infinity).filter(Boolean).join('\n\n')}\n`
