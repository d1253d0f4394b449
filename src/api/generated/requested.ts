// What a request asks of a generated field: its arguments, and the fields that it selects.
import { assertObjectType, getArgumentValues, type FieldNode, type GraphQLResolveInfo } from 'graphql'
import { collectSubfields } from 'graphql/execution/collectFields.js'
import { UserError } from '../../errors'
import {
  getQueryableEntities,
  parseSqlArguments,
  parseWhereKey,
  type AnyFields,
  type FieldRequest,
  type OrderBy,
  type SqlArguments,
} from '../../graphql/openreader-bundle'
import type { EntityModel } from './entity-model'

/** An entity, or an interface that several share. */
export interface Queryable {
  entities: EntityModel
  name: string
}

export type Given = Record<string, unknown>

/** Each order stands apart. OpenReader merges them, which moves those of one relation together. */
export type Arguments = Omit<SqlArguments, 'orderBy'> & { orders?: OrderBy[] }

type Nodes = readonly FieldNode[]

/** A branch of `OR` whose variables were all left out has none. Clients count on its being ignored. */
function hasCondition(where: unknown): boolean {
  return Object.entries(where ?? {}).some(([key, value]) => {
    if (key === 'AND' || key === 'OR') return (value as Given[] | null)?.some(hasCondition)
    return !['REF', 'every'].includes(parseWhereKey(key).op) || hasCondition(value)
  })
}

/**
 * A `where` without the parts that every row meets, or nothing if that is all of it. OpenReader would leave such a
 * branch out of its `OR`, and lose the rows that only it lets in.
 */
function narrowing(where: unknown): Given | undefined {
  const { AND, OR, ...fields } = (where ?? {}) as Given & Record<'AND' | 'OR', Given[] | null>
  const parts = Object.entries(fields).flatMap(([key, value]): Given[] => {
    const { op } = parseWhereKey(key)
    if (op === 'isNull' && value === null) throw new UserError('BAD_INPUT', `\`${key}\` takes true or false, not null.`)
    if (op === 'some' || op === 'none') return [{ [key]: narrowing(value) }]
    if (op === 'not_in' && (value as unknown[] | null)?.length === 0) return []
    if (op !== 'REF' && op !== 'every') return [{ [key]: value }]
    const inner = narrowing(value)
    return inner ? [{ [key]: inner }] : []
  })
  const all = [...parts, ...(AND ?? []).flatMap((part) => narrowing(part) ?? [])]
  // What stands beside `OR` is one more branch of it.
  const beside = hasCondition({ ...fields, AND }) ? [all.length > 0 ? { AND: all } : undefined] : []
  const branches = [...beside, ...(OR ?? []).filter(hasCondition).map(narrowing)]
  return branches.length > 0 && branches.every(Boolean) ? { OR: branches } : undefined
}

export function argumentsOf(
  { entities: { model }, name }: Queryable,
  { where, orderBy, limit, offset }: Given,
): Arguments {
  return {
    ...parseSqlArguments(model, name, { where: narrowing(where), limit, offset }),
    orders: [...new Set(orderBy as string[] | null)].map(
      (orderBy) => parseSqlArguments(model, name, { orderBy }).orderBy!,
    ),
  }
}

/** By alias. graphql collects them, since OpenReader loses some where a type and its interface select the same field. */
export function selectedOn(info: GraphQLResolveInfo, type: string, nodes: Nodes) {
  const owner = assertObjectType(info.schema.getType(type))
  return [...collectSubfields(info.schema, info.fragments, info.variableValues, owner, nodes)]
    .map(([alias, nodes]) => ({ alias, nodes, field: owner.getFields()[nodes[0].name.value] }))
    .filter(({ field }) => field)
}

/** Where a row has a relation or an object. An alias may be the name of another of its fields, but no name has a colon. */
export const keyInRow = (field: string, alias: string) => (alias === field ? field : `${alias}:`)

export function fieldsOf({ entities, name }: Queryable, info: GraphQLResolveInfo, nodes = info.fieldNodes): AnyFields {
  const { model } = entities
  function requestsOf(owner: string, selecting: Nodes): FieldRequest[] {
    const item = model[owner]
    if (item.kind === 'union')
      return item.variants.flatMap((ifType) => requestsOf(ifType, selecting).map((each) => ({ ...each, ifType })))
    return selectedOn(info, owner, selecting).map(({ alias, nodes, field }) => {
      const prop = (item as Extract<typeof item, { properties: unknown }>).properties[field.name]
      const { type } = prop
      const request = { field: field.name, aliases: [field.name], kind: type.kind, type, prop, index: 0 }
      if (type.kind === 'scalar' || type.kind === 'enum' || type.kind === 'list') return request as FieldRequest
      const inner = 'entity' in type ? type.entity : type.name
      const args = argumentsOf({ entities, name: inner }, getArgumentValues(field, nodes[0], info.variableValues))
      return {
        ...request,
        aliases: [keyInRow(field.name, alias)],
        args,
        children: requestsOf(inner, nodes),
      } as FieldRequest
    })
  }
  if (model[name].kind !== 'interface') return requestsOf(name, nodes)
  return Object.fromEntries(getQueryableEntities(model, name).map((entity) => [entity, requestsOf(entity, nodes)]))
}
