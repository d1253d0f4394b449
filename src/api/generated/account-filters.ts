import type { Where } from '../../graphql/openreader-bundle'
import type { Holding } from './entity-model'
import { allSpellings, indexSpelling } from './spellings'

export type FieldCondition = Extract<Where, { field: string }>

const isText = (value: unknown) => typeof value === 'string'

/** The same condition, for accounts in any spelling. Text that holds none stays as it is. */
export function inAnySpelling(where: FieldCondition, holding: Holding): Where {
  return holding === 'surely' ? respelled(where) : widened(where)
}

function respelled(where: FieldCondition): Where {
  const respell = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(respell) : isText(value) ? indexSpelling(value) : value
  if ('values' in where) return { ...where, values: where.values.map(respell) }
  return 'value' in where ? { ...where, value: respell(where.value) } : where
}

/** 32 bytes in hex may as well be a hash here, so what is given is one of the spellings that are looked for. */
function widened(where: FieldCondition): Where {
  const { field } = where
  const spellings = (value: unknown): unknown[] => (isText(value) ? allSpellings(value) : [value])
  switch (where.op) {
    case 'eq':
    case 'not_eq':
      return isText(where.value)
        ? { op: where.op === 'eq' ? 'in' : 'not_in', field, values: spellings(where.value) }
        : where
    case 'in':
    case 'not_in':
      return { ...where, values: where.values.flatMap(spellings) }
    case 'containsAny':
    case 'containsNone':
      return { ...where, value: (where.value as unknown[]).flatMap(spellings) }
    case 'containsAll': {
      const items = (where.value as unknown[]).map(spellings)
      const plain = items.filter(({ length }) => length === 1).flat()
      const accounts = items.filter(({ length }) => length > 1)
      const args = accounts.map((value): Where => ({ op: 'containsAny', field, value }))
      return { op: 'AND', args: [{ ...where, value: plain }, ...args] }
    }
    case 'jsonContains':
      return forEach('OR', where, isText(where.value) ? where.value : JSON.stringify(where.value))
    case 'jsonHasKey':
    case 'contains':
    case 'containsInsensitive':
    case 'startsWith':
    case 'endsWith':
      return forEach('OR', where, where.value)
    case 'not_contains':
    case 'not_containsInsensitive':
    case 'not_startsWith':
    case 'not_endsWith':
      return forEach('AND', where, where.value)
    default:
      return where
  }
}

function forEach(op: 'AND' | 'OR', where: Extract<Where, { value: unknown }>, text: unknown): Where {
  const values = isText(text) ? allSpellings(text) : []
  return values.length > 1 ? { op, args: values.map((value) => ({ ...where, value })) } : where
}
