// A field's value as SQL. OpenReader's cursors give it, but inside typed JSON they fail on JSON's null and on lists.
import { EntityCursor, type Cursor } from '../../graphql/openreader-bundle'
import { byBytes } from '../schema/text-rules'

/** The SQL types of the scalars that typed JSON does not hold as text, or does not compare so. */
const SQL_TYPES: Partial<Record<string, string>> = {
  Int: 'integer',
  Float: 'numeric',
  BigInt: 'numeric',
  BigDecimal: 'numeric',
  Boolean: 'boolean',
  DateTime: 'timestamptz',
  JSON: 'jsonb',
}

/** The name of the scalar that a field holds, by itself or in a list. */
export function scalarOf(cursor: Cursor, field: string): string | undefined {
  const { type } = cursor.prop(field)
  const held = type.kind === 'list' ? type.item.type : type
  return held.kind === 'scalar' ? held.name : undefined
}

/** As it is stored. Inside typed JSON, a field may be left out or stored as JSON's null. */
export const nullable = (cursor: Cursor, field: string) =>
  cursor instanceof EntityCursor ? cursor.ref(field) : `nullif(${cursor.ref(field)}, 'null')`

function jsonNumber(cursor: Cursor, field: string): string | undefined {
  if (cursor instanceof EntityCursor) return undefined
  const { type } = cursor.prop(field)
  const isNumber = type.kind === 'scalar' && (type.name === 'Int' || type.name === 'Float')
  return isNumber ? `${nullable(cursor, field)}::${SQL_TYPES[type.name]}` : undefined
}

export const selectable = (cursor: Cursor, field: string) => jsonNumber(cursor, field) ?? cursor.output(field)

export const comparable = (cursor: Cursor, field: string) => jsonNumber(cursor, field) ?? cursor.native(field)

/** As it is to be sorted, and compared for order. */
export function sortable(cursor: Cursor, field: string): string {
  const { type } = cursor.prop(field)
  const isText = type.kind !== 'scalar' || type.name === 'String' || type.name === 'ID'
  return isText ? byBytes(comparable(cursor, field)) : comparable(cursor, field)
}

/** A list as an array of PostgreSQL's, which it already is in a column. */
export function asSqlArray(cursor: Cursor, field: string): string {
  const list = cursor.ref(field)
  if (cursor instanceof EntityCursor) return list
  const scalar = scalarOf(cursor, field) ?? 'String'
  const item = scalar === 'Bytes' ? `decode(substr(value, 3), 'hex')` : `value::${SQL_TYPES[scalar] ?? 'text'}`
  const items = `${scalar === 'JSON' ? 'jsonb_array_elements' : 'jsonb_array_elements_text'}(${list})`
  return `(case when jsonb_typeof(${list}) = 'array' then array(select ${item} from ${items}) end)`
}
