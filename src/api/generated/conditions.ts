// A generated query's `where`, as SQL.
import { EntityCursor, type BinaryOp, type Cursor, type Where } from '../../graphql/openreader-bundle'
import { byBytes, lowerFor } from '../schema/text-rules'
import { impliedBy } from './access-paths'
import { inAnySpelling, type FieldCondition } from './account-filters'
import { accessOf, holdingOf } from './entity-model'
import { indexSpelling } from './spellings'

/** What conditions need of the statement that they stand in. */
export interface Surroundings {
  /** Gives the placeholder. */
  parameter(value: unknown): string
  /** The same for a value by which an id is looked up while the statement is planned. */
  lookUp(value: unknown): string
  /** True if a row of this derived list meets the condition, or else fails it, and null if none does. */
  anyRow(cursor: Cursor, list: string, that: 'meets' | 'fails', where?: Where): string
}

/** A field as it is to be sorted, and compared for order. */
export function sortable(cursor: Cursor, field: string): string {
  const { type } = cursor.prop(field)
  const isText = type.kind !== 'scalar' || type.name === 'String' || type.name === 'ID'
  return isText ? byBytes(cursor.native(field)) : cursor.native(field)
}

type Test = (cursor: Cursor, where: Extract<Where, { value: unknown }>, around: Surroundings) => string
type TextTest = (text: string, sought: string) => string

/** `pg` would send a BigDecimal as JSON, in quotes. */
function sendable(cursor: Cursor, field: string, value: unknown): unknown {
  const { type } = cursor.prop(field)
  return type.kind === 'scalar' && type.name === 'BigDecimal' && value != null ? String(value) : value
}

const bySign =
  (sign: string, operand = (cursor: Cursor, field: string) => cursor.native(field)): Test =>
  (cursor, { field, value }, around) =>
    `${operand(cursor, field)} ${sign} ${around.parameter(sendable(cursor, field, value))}`

const ofList = (sign: string) => bySign(sign, (cursor, field) => cursor.ref(field))

const ofText =
  (test: TextTest): Test =>
  (cursor, { field, value }, around) =>
    test(cursor.native(field), `${around.parameter(value)}::text`)

const inAnyCase =
  (test: TextTest): Test =>
  (cursor, where, around) => {
    const lower = lowerFor(String(where.value), (letters) => around.parameter(letters))
    return ofText((text, sought) => test(lower(text), lower(sought)))(cursor, where, around)
  }

const not =
  (test: Test): Test =>
  (...given) =>
    `not (${test(...given)})`

const contains: TextTest = (text, sought) => `position(${sought} in ${text}) > 0`
const startsWith: TextTest = (text, sought) => `starts_with(${text}, ${sought})`
const endsWith: TextTest = (text, sought) => `right(${text}, length(${sought})) = ${sought}`

const TESTS: Record<BinaryOp, Test> = {
  eq: bySign('='),
  not_eq: bySign('<>'),
  gt: bySign('>', sortable),
  gte: bySign('>=', sortable),
  lt: bySign('<', sortable),
  lte: bySign('<=', sortable),
  jsonContains: bySign('@>'),
  jsonHasKey: bySign('?'),
  containsAll: ofList('@>'),
  containsAny: ofList('&&'),
  containsNone: not(ofList('&&')),
  contains: ofText(contains),
  not_contains: not(ofText(contains)),
  containsInsensitive: inAnyCase(contains),
  not_containsInsensitive: not(inAnyCase(contains)),
  startsWith: ofText(startsWith),
  not_startsWith: not(ofText(startsWith)),
  startsWithInsensitive: inAnyCase(startsWith),
  not_startsWithInsensitive: not(inAnyCase(startsWith)),
  endsWith: ofText(endsWith),
  not_endsWith: not(ofText(endsWith)),
  endsWithInsensitive: inAnyCase(endsWith),
  not_endsWithInsensitive: not(inAnyCase(endsWith)),
}

/** As in OpenReader, a branch of `OR` that asks nothing is left out, and does not let every row in. */
function joined(where: Extract<Where, { args: unknown }>, write: (part: Where) => string[]): string[] {
  if (where.op === 'AND') return where.args.flatMap(write)
  const branches = where.args.map(write).filter(({ length }) => length > 0)
  return branches.length > 0 ? [`(${branches.map((each) => `(${each.join(' and ')})`).join(' or ')})`] : []
}

/** With no access path, and with accounts as they are spelled here. */
function asWritten(cursor: Cursor, where: Where, around: Surroundings): string[] {
  switch (where.op) {
    case 'AND':
    case 'OR':
      return joined(where, (part) => asWritten(cursor, part, around))
    case 'REF':
      return conditionsOf(cursor.child(where.field), where.where, around)
    case 'some':
      return [around.anyRow(cursor, where.field, 'meets', where.where)]
    case 'none':
      return [`${around.anyRow(cursor, where.field, 'meets', where.where)} is null`]
    case 'every':
      return [`${around.anyRow(cursor, where.field, 'fails', where.where)} is null`]
    case 'isNull': {
      const isLookup = cursor.prop(where.field).type.kind === 'lookup'
      const operand = isLookup ? cursor.child(where.field).ref('id') : cursor.ref(where.field)
      return [`${operand} is ${where.yes ? 'null' : 'not null'}`]
    }
    case 'in':
    case 'not_in': {
      if (where.values.length === 0) return where.op === 'in' ? ['false'] : []
      const items = where.values.map((value) => around.parameter(sendable(cursor, where.field, value)))
      return [`${cursor.native(where.field)} ${where.op === 'in' ? 'in' : 'not in'} (${items.join(', ')})`]
    }
    default:
      return [TESTS[where.op](cursor, where, around)]
  }
}

function onField(cursor: Cursor, where: FieldCondition, around: Surroundings): string[] {
  const path = accessOf(cursor)?.fields[where.field]
  const parameter = (value: unknown) => around.lookUp(value)
  const account = (text: string) => parameter(indexSpelling(text))
  const implied =
    path &&
    cursor instanceof EntityCursor &&
    impliedBy(where, path, { row: `"${cursor.tableAlias}"`, parameter, account })
  if (implied && path.isExact) return [`(${implied})`]
  const holding = holdingOf(cursor, where.field)
  const asked = asWritten(cursor, holding ? inAnySpelling(where, holding) : where, around)
  return implied ? [`(${implied})`, ...asked] : asked
}

/** A row must meet them all. */
export function conditionsOf(cursor: Cursor, where: Where | undefined, around: Surroundings): string[] {
  if (!where) return []
  return 'args' in where ? joined(where, (part) => conditionsOf(cursor, part, around)) : onField(cursor, where, around)
}
