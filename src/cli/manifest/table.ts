import type { manifests } from 'metasave-indexer/client'
import { printable } from '../../printable'

const HEADINGS = ['scope', 'key', 'type', 'unit', 'better', 'description']
/** A longer cell pushes its own row aside, and not every other. */
const WIDEST_COLUMN = 40

export function manifestTable(game: number, { name, description, keys }: manifests.Manifest): string {
  const rows = keys.map(({ scope, route, key, type, unit, better, description }) =>
    [
      (route ? `${scope} (${route})` : scope).toLowerCase(),
      key,
      typeof type === 'string' ? type : JSON.stringify(type),
      unit ?? '',
      better?.toLowerCase() ?? '',
      description ?? '',
    ].map(printable),
  )
  const widths = HEADINGS.map((heading, column) =>
    Math.min(WIDEST_COLUMN, Math.max(heading.length, ...rows.map((row) => row[column].length))),
  )
  const lineOf = (row: string[]) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd()
  const title = [`Game ${game}${name === null ? '' : `: ${name}`}`, description ?? []].flat().map(printable)
  return [...title, '', ...(rows.length > 0 ? [HEADINGS, ...rows].map(lineOf) : ['It declares no keys.'])].join('\n')
}
