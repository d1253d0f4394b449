// A generated query's `where`, as SQL.
import { EntityCursor, type BinaryOp, type Cursor, type Where } from '../../graphql/openreader-bundle'
import { lowerFor } from '../schema/text-rules'
import { impliedBy } from './access-paths'
import { inAnySpelling, type FieldCondition } from './account-filters'
import { accessOf, holdingOf } from './entity-model'
import { asSqlArray, comparable, nullable, scalarOf, sortable } from './field-sql'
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

type Test = (cursor: Cursor, where: Extract<Where, { value: unknown }>, around: Surroundings) => string
type TextTest = (text: string, sought: string) => string

const asJsonText = (value: unknown) => (Array.isArray(value) ? JSON.stringify(value) : value)

/** `pg` would send a BigDecimal as JSON, in quotes, and a JSON array as one of PostgreSQL's. */
function sendable(cursor: Cursor, field: string, value: unknown): unknown {
  const scalar = scalarOf(cursor, field)
  if (scalar !== 'JSON' && scalar !== 'BigDecimal') return value
  const send = (item: unknown) => (scalar === 'JSON' ? asJsonText(item) : item?.toString())
  return cursor.prop(field).type.kind === 'list' ? (value as unknown[]).map(send) : send(value)
}

const bySign =
  (sign: string, operand = comparable): Test =>
  (cursor, { field, value }, around) =>
    `${operand(cursor, field)} ${sign} ${around.parameter(sendable(cursor, field, value))}`

/** Inside typed JSON, OpenReader compares a `JSON` field's text, in which spaces and the order of keys count. */
const byEquality =
  (sign: string): Test =>
  (cursor, where, around) => {
    const isStructure = typeof where.value === 'object' && scalarOf(cursor, where.field) === 'JSON'
    return bySign(sign, isStructure ? nullable : comparable)(cursor, where, around)
  }

const asStored = (cursor: Cursor, field: string) => cursor.ref(field)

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

/** Only another of OpenReader's dialects has these. */
type Undeclared = `${string}WithInsensitive`

const TESTS: Record<Exclude<BinaryOp, Undeclared>, Test> = {
  eq: byEquality('='),
  not_eq: byEquality('<>'),
  gt: bySign('>', sortable),
  gte: bySign('>=', sortable),
  lt: bySign('<', sortable),
  lte: bySign('<=', sortable),
  jsonContains: bySign('@>', asStored),
  jsonHasKey: bySign('?', asStored),
  containsAll: bySign('@>', asSqlArray),
  containsAny: bySign('&&', asSqlArray),
  containsNone: not(bySign('&&', asSqlArray)),
  contains: ofText(contains),
  not_contains: not(ofText(contains)),
  containsInsensitive: inAnyCase(contains),
  not_containsInsensitive: not(inAnyCase(contains)),
  startsWith: ofText(startsWith),
  not_startsWith: not(ofText(startsWith)),
  endsWith: ofText(endsWith),
  not_endsWith: not(ofText(endsWith)),
}

function joined(where: Extract<Where, { args: unknown }>, write: (part: Where) => string[]): string[] {
  if (where.op === 'AND') return where.args.flatMap(write)
  return [`(${where.args.map((branch) => `(${write(branch).join(' and ')})`).join(' or ')})`]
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
      const operand = isLookup ? cursor.child(where.field).ref('id') : nullable(cursor, where.field)
      return [`${operand} is ${where.yes ? 'null' : 'not null'}`]
    }
    case 'in':
    case 'not_in': {
      if (where.values.length === 0) return [String(where.op === 'not_in')]
      const items = where.values.map((value) => around.parameter(sendable(cursor, where.field, value)))
      return [`${comparable(cursor, where.field)} ${where.op === 'in' ? 'in' : 'not in'} (${items.join(', ')})`]
    }
    default:
      return [TESTS[where.op as keyof typeof TESTS](cursor, where, around)]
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
