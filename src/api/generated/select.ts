// The SQL of a generated query. OpenReader's cursors know each field's column.
import {
  AliasSet,
  ColumnSet,
  EntityCursor,
  getQueryableEntities,
  JoinSet,
  type AnyFields,
  type Cursor,
  type FieldRequest,
  type OrderBy,
  type SortOrder,
  type Where,
} from '../../graphql/openreader-bundle'
import type { ViewChoice } from '../../request/access-path'
import { byBytes } from '../schema/text-rules'
import { outlineOf, totalsFor } from './access-paths'
import { computedOnce, listWithin, type Rows } from './bounds'
import { conditionsOf, type Surroundings } from './conditions'
import { accessOf, type EntityModel } from './entity-model'
import { nullable, selectable, sortable } from './field-sql'
import type { Arguments } from './requested'

/** An entity's table, with those that its fields have joined so far. */
interface Source {
  root: EntityCursor
  joins: JoinSet
  /** What each row must meet beside `where`. */
  conditions: string[]
}

/** The expressions of a row, and the places among them of nested lists. */
interface Outputs {
  columns: ColumnSet
  lists: Set<number>
}

/** Gives a row's columns by name, from the expressions of its fields. */
type Shape = (fields: string[]) => Record<string, string>

const asArray = (fields: string[]) => `json_build_array(${fields.join(', ')})`
const numbered = (prefix: string, items: string[]) =>
  Object.fromEntries(items.map((item, place) => [prefix + place, item]))
const asColumns: Shape = (fields) => numbered('_c', fields)
const select = (columns: Record<string, string>) =>
  `select ${Object.entries(columns).map(([name, sql]) => `${sql} as ${name}`)}`

const clause = (word: string, items: string[], between: string) =>
  items.length > 0 ? ` ${word} ${items.join(between)}` : ''
const range = ({ limit, offset }: Arguments) =>
  `${limit == null ? '' : ` limit ${limit}`}${offset ? ` offset ${offset}` : ''}`

const sortKeys = (cursor: Cursor, orders: OrderBy[] = []): { cursor: Cursor; field: string; order: SortOrder }[] =>
  orders
    .flatMap((each) => Object.entries(each))
    .flatMap(([field, order]) =>
      typeof order === 'string' ? { cursor, field, order } : sortKeys(cursor.child(field), [order]),
    )

export const fieldsIn = (fields: AnyFields): FieldRequest[] =>
  Object.values(fields)
    .flat()
    .flatMap((field) => [field, ...('children' in field ? fieldsIn(field.children) : [])])

export const countLists = (fields: AnyFields) => fieldsIn(fields).filter(({ kind }) => kind === 'list-lookup').length

/** Writes one statement, and gathers what is needed to run it. */
export class Statement implements Surroundings {
  readonly parameters: unknown[] = []
  /** Where there are any, the statement is to be written again, with the view that each of them chose. */
  readonly choices: ViewChoice[] = []
  /** It stands on something that is read before it runs, and so needs one snapshot for both. */
  looksUp = false
  private readonly aliases = new AliasSet()

  constructor(
    private readonly entities: EntityModel,
    private readonly chosen: string[] = [],
  ) {}

  parameter(value: unknown): string {
    return `$${this.parameters.push(value)}`
  }

  lookUp(value: unknown): string {
    this.looksUp = true
    return this.parameter(value)
  }

  anyRow(cursor: Cursor, list: string, that: 'meets' | 'fails', where?: Where): string {
    const source = this.derived(cursor, list)
    if (that === 'meets') return `(select true ${this.from(source, { where, limit: 1 })})`
    source.conditions.push(`(${conditionsOf(source.root, where, this).join(' and ') || 'true'}) is not true`)
    return `(select true ${this.from(source, { limit: 1 })})`
  }

  /** Also tells each field its place in a row. `room` is that of each nested list. */
  rows(type: string, args: Arguments, fields: AnyFields, room: number): Rows {
    if (Array.isArray(fields)) return this.rowsOf(this.open(type), args, fields, room, asColumns)
    const hasLists = countLists(fields) > 0
    let order: string[] = []
    const members = Object.entries(fields).map(([entity, own]) => {
      const source = this.open(entity)
      const keys = sortKeys(source.root, args.orders)
      order = keys.map((key, place) => `o${place} ${key.order}`)
      const sorted = keys.map(({ cursor, field }) =>
        field === '_type' ? byBytes(`'${entity}'`) : sortable(cursor, field),
      )
      const shape: Shape = (row) => ({ entity: `'${entity}'::text`, row: asArray(row) })
      return this.rowsOf(source, { where: args.where }, own, room, shape, numbered('o', sorted), hasLists).sql
    })
    const all = `(${members.join(' union all ')}) rows${clause('order by', order, ', ')}${range(args)}`
    return { sql: `select entity, row${hasLists ? ', is_cut' : ''} from ${all}`, columns: ['entity', 'row'], hasLists }
  }

  /** No count depends on the order. */
  count(type: string, { where, limit, offset }: Arguments): string {
    const counted = (rows: string) => `select count(*) from (${rows}) rows`
    if (this.entities.model[type].kind === 'interface') {
      const members = getQueryableEntities(this.entities.model, type).map((entity) => this.open(entity))
      const all = members.map((source) => `select ${this.from(source, { where })}`).join(' union all ')
      return counted(all + range({ limit, offset }))
    }
    const source = this.open(type)
    const access = accessOf(source.root)
    const totals = access && totalsFor(access, where)
    if (!totals) return counted(`select ${this.from(source, { where, limit, offset })}`)
    const count = `least(greatest(sum(total) - ${offset ?? 0}, 0), ${limit ?? null})::bigint`
    return `select ${count} as count ${this.from(source, { where }, totals)}`
  }

  private open(entity: string): Source {
    const { aliases } = this
    const joins = new JoinSet(aliases)
    const root = new EntityCursor({ model: this.entities.model, dialect: 'postgres', aliases, join: joins }, entity)
    return { root, joins, conditions: [] }
  }

  /** The rows of a list that is derived from another entity's field. */
  private derived(owner: Cursor, list: string): Source {
    const { type } = owner.prop(list)
    if (type.kind !== 'list-lookup') throw new Error(`${list} is no derived list.`)
    const source = this.open(type.entity)
    source.conditions.push(`${source.root.native(type.field)} = ${owner.native('id')}`)
    return source
  }

  private rowsOf(
    source: Source,
    args: Arguments,
    fields: FieldRequest[],
    room: number,
    shape: Shape,
    sortColumns: Record<string, string> = {},
    hasLists = countLists(fields) > 0,
  ): Rows {
    const outputs: Outputs = { columns: new ColumnSet(), lists: new Set() }
    this.addOutputs(source.root, fields, outputs, room)
    const [expressions, from] = [outputs.columns.names(), this.from(source, args)]
    const columns = Object.keys(shape(expressions))
    if (!hasLists) return { sql: `${select({ ...shape(expressions), ...sortColumns })} ${from}`, columns, hasLists }

    const inner = asColumns(expressions)
    const names = Object.keys(inner)
    const isCut = [...outputs.lists].map((place) => `${names[place]} is null`).join(' or ') || 'false'
    const outer = { ...shape(names), ...numbered('o', Object.keys(sortColumns)), is_cut: isCut }
    return {
      sql: `${select(outer)} from ${computedOnce(`${select({ ...inner, ...sortColumns })} ${from}`)}`,
      columns,
      hasLists,
    }
  }

  private addOutputs(cursor: Cursor, fields: FieldRequest[], outputs: Outputs, room: number): void {
    for (const request of fields) {
      if (request.kind === 'list-lookup') {
        const source = this.derived(cursor, request.field)
        const rows = this.rowsOf(source, request.args ?? {}, request.children, room, (row) => ({ row: asArray(row) }))
        outputs.lists.add((request.index = outputs.columns.add(listWithin(rows, room))))
      } else if ('children' in request) {
        const child = cursor.child(request.field)
        // What OpenReader's mapping looks at, to tell whether the child is there and of which type.
        const sign =
          request.kind === 'object'
            ? `${nullable(cursor, request.field)} is null`
            : child.output(request.kind === 'union' ? 'isTypeOf' : 'id')
        request.index = outputs.columns.add(sign)
        this.addOutputs(child, request.children, outputs, room)
      } else request.index = outputs.columns.add(selectable(cursor, request.field))
    }
  }

  /** Comes after the outputs, since they add joins. */
  private from({ root, joins, conditions }: Source, args: Arguments, totals?: string): string {
    const [access, asked] = [accessOf(root), outlineOf(args)]
    const all = [...conditionsOf(root, args.where, this), ...conditions]
    const order = sortKeys(root, args.orders).flatMap(({ cursor, field, order }) => {
      const columns = cursor === root ? access?.fields[field]?.order?.(asked) : undefined
      const [direction] = order.split(' ')
      return (
        columns?.map((name) => `"${root.tableAlias}"."${name}" ${direction}`) ?? `${sortable(cursor, field)} ${order}`
      )
    })
    const view = totals ?? access?.view?.(asked)
    let tables = `${access && view ? access.guarded(this.nameOf(view)) : this.placeOf(root.table)} "${root.tableAlias}"`
    joins.forEach(({ table, alias, column, rhs }) => {
      tables += ` left join ${this.placeOf(table)} "${alias}" on "${alias}"."${column}" = ${rhs}`
    })
    return `from ${tables}${clause('where', all, ' and ')}${clause('order by', order, ', ')}${range(args)}`
  }

  private nameOf(view: string | ViewChoice): string {
    if (typeof view === 'string') return view
    this.looksUp = true
    return this.chosen[this.choices.push(view) - 1] ?? 'unchosen'
  }

  private placeOf(table: string): string {
    return this.entities.places.get(table) ?? `"${table}"`
  }
}
