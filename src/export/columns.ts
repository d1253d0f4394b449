import { types, type FieldDef } from 'pg'

export type Kind = 'boolean' | 'integer' | 'bigint' | 'numeric' | 'float' | 'bytes' | 'json' | 'date' | 'time' | 'text'

export interface Column {
  name: string
  kind: Kind
  /** For an array, the kind of its items. Its own kind is then `text`. */
  items?: Kind
}

/** Cells as PostgreSQL prints them, so that no number is rounded on the way. */
export type Row = (string | null)[]

/** Takes a result's rows and hands them on in some format. */
export interface RowWriter {
  add(row: Row): void
  end(): void
}

/** The ids of PostgreSQL's types, each followed by that of its array. */
const TYPES: [Kind, ...[type: number, array: number][]][] = [
  ['boolean', [16, 1000]],
  ['integer', [21, 1005], [23, 1007]],
  ['bigint', [20, 1016]],
  ['numeric', [1700, 1231]],
  ['float', [700, 1021], [701, 1022]],
  ['bytes', [17, 1001]],
  ['json', [114, 199], [3802, 3807]],
  ['date', [1082, 1182]],
  ['time', [1114, 1115], [1184, 1185]],
  ['text', [25, 1009], [1043, 1015], [19, 1003]],
]
const TEXT_ARRAY: number = 1009

/** Columns of one name are told apart by a number, since JSON would keep only the last. */
export function columnsOf(fields: Pick<FieldDef, 'name' | 'dataTypeID'>[]): Column[] {
  const taken = new Set<string>()
  return fields.map((field) => {
    let { name } = field
    for (let count = 2; taken.has(name); count++) name = `${field.name}_${count}`
    taken.add(name)
    const kindAt = (place: 0 | 1) => TYPES.find(([, ...ids]) => ids.some((id) => id[place] === field.dataTypeID))?.[0]
    return { name, kind: kindAt(0) ?? 'text', items: kindAt(1) }
  })
}

export const isNumber = (kind: Kind): boolean => ['integer', 'bigint', 'numeric', 'float'].includes(kind)

/** A cell as the API would write it: bytes in 0x-hex, times in ISO 8601. Sessions run in UTC. */
export function cellText(kind: Kind, cell: string): string {
  if (kind === 'boolean') return String(cell === 't')
  if (kind === 'bytes') return `0${cell.slice(1)}`
  const time = kind === 'time' && /^([\d-]+) ([\d:]+)(?:\.(\d+))?(?:\+00)?$/.exec(cell)
  return time ? `${time[1]}T${time[2]}.${(time[3] ?? '').padEnd(3, '0')}Z` : cell
}

export function cellJson({ kind, items }: Omit<Column, 'name'>, cell: string | null): string {
  if (cell === null) return 'null'
  if (items) {
    const list = (item: unknown): string =>
      Array.isArray(item) ? `[${item.map(list).join(',')}]` : cellJson({ kind: items }, item as string | null)
    return list(types.getTypeParser(TEXT_ARRAY)(cell))
  }
  // Line breaks in JSON stand only between its tokens.
  if (kind === 'json') return cell.replace(/[\r\n]/g, ' ')
  const text = cellText(kind, cell)
  const isBare = kind === 'boolean' || kind === 'integer' || (kind === 'float' && Number.isFinite(Number(cell)))
  return isBare ? text : JSON.stringify(text)
}
