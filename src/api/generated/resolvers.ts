// The fields that OpenReader declares for each entity: its list, one row by id, its connection, and what a row leads to.
import { getNamedType, type GraphQLFieldResolver } from 'graphql'
import { UserError } from '../../errors'
import {
  decodeRelayConnectionCursor,
  encodeRelayConnectionCursor,
  type AnyFields,
} from '../../graphql/openreader-bundle'
import { LimitError } from '../../request/limit-error'
import { countRows, keyOf, readRows, type Reading } from './read'
import { argumentsOf, fieldsOf, keyInRow, selectedOn, type Arguments, type Given, type Queryable } from './requested'
import { allSpellings, Spelling } from './spellings'

const USUAL_PAGE = 100

type Resolver = GraphQLFieldResolver<unknown, { generated: Reading }, Given>

/** A kind of root field that is a subscription too. */
export interface Lookup {
  argumentsOf(type: Queryable, given: Given): Arguments
  read(reading: Reading, type: Queryable, given: Given, fields: AnyFields): Promise<unknown>
}

export const LIST: Lookup = {
  argumentsOf,
  async read(reading, type, given, fields) {
    const { limits } = reading
    const rows = await readRows(reading, type, argumentsOf(type, given), fields)
    if (rows.length <= limits.pageSize) return rows
    throw new LimitError(
      'pageSize',
      limits,
      'More rows match than fit a page',
      'Give `limit`, with `offset` for the rest.',
    )
  },
}

const withId = (value: unknown): Arguments => ({ where: { op: 'eq', field: 'id', value } })

export const BY_ID: Lookup = {
  argumentsOf: (_, { id }) => withId(id),
  async read(reading, type, { id }, fields) {
    const rows = await readRows(reading, type, withId(id), fields)
    if (rows.length <= 1) return rows[0]
    // A squid may have rows under several spellings of one id. The given one comes first, and then the index's.
    const [, ...others] = allSpellings(id as string)
    for (const spelling of [new Spelling([id as string]), ...others.reverse()]) {
      const [row] = await readRows(reading, type, withId(spelling), fields)
      if (row) return row
    }
    return undefined
  },
}

export const resolverOf =
  (lookup: Lookup, type: Queryable): Resolver =>
  (_, given, { generated }, info) =>
    lookup.read(generated, type, given, fieldsOf(type, info))

export const subscriberOf =
  (lookup: Lookup, type: Queryable): Resolver =>
  (_, given, { generated }, info) => {
    const fields = fieldsOf(type, info)
    const key = info.fieldName + keyOf(generated.limits, type, lookup.argumentsOf(type, given), fields)
    return generated.live.follow(key, generated.reader, (database) =>
      lookup.read({ ...generated, database }, type, given, fields),
    )
  }

type RowResolver = GraphQLFieldResolver<Record<string, unknown>, unknown>

/** An object in a list is given as it is stored, and so has each field under its own name. */
export const resolveNested: RowResolver = (row, _, __, { fieldName, path }) => {
  const value = row[keyInRow(fieldName, path.key as string)]
  return value === undefined ? row[fieldName] : value
}

/** For an object's field that names an entity. No table is joined to an object in a list, which has only the id. */
export const resolveReference: RowResolver = (row, given, context, info) => {
  const value = resolveNested(row, given, context, info)
  if (typeof value !== 'string') return value
  const { name } = getNamedType(info.returnType)
  if (selectedOn(info, name, info.fieldNodes).every(({ field }) => field.name === 'id')) return { id: value }
  throw new UserError(
    'BAD_INPUT',
    `In a list of objects, only the \`id\` of \`${info.fieldName}\` can be selected. Look the ${name} up by that.`,
  )
}

function theOne(name: string, selected: ReturnType<typeof selectedOn>) {
  const found = selected.filter(({ field }) => field.name === name)
  if (found.length > 1) throw new UserError('BAD_INPUT', `multiple aliases for field '${name}' are not supported`)
  return found.at(0)?.nodes
}

export const connectionResolverOf =
  (type: Queryable, connectionType: string, edgeType: string): Resolver =>
  async (_, given, { generated }, info) => {
    const { where, orders } = argumentsOf(type, given)
    if (!orders?.length) throw new UserError('BAD_INPUT', 'orderBy argument is required for connection')
    const { after, first } = given as { after?: string | null; first?: number | null }
    const offset = after == null ? 0 : decodeRelayConnectionCursor(after)
    if (offset === undefined) throw new UserError('BAD_INPUT', `invalid cursor value: ${after}`)
    const size = first ?? Math.min(USUAL_PAGE, generated.limits.pageSize)

    const asked = selectedOn(info, connectionType, info.fieldNodes)
    const edges = theOne('edges', asked)
    const node = edges && theOne('node', selectedOn(info, edgeType, edges))
    // One row past the page tells whether there are more.
    const args = { where, orders, offset, limit: size + 1 }
    const nodes = node && (await readRows(generated, type, args, fieldsOf(type, info, node)))
    const found = nodes?.length ?? (await countRows(generated, type, args))

    const [length, hasNextPage] = [Math.min(found, size), found > size]
    const cursorAfter = (rows: number) => (found > 0 ? encodeRelayConnectionCursor(offset + rows) : '')
    const total = async () => (found > 0 && !hasNextPage ? offset + found : countRows(generated, type, { where }))
    return {
      edges: edges && Array.from({ length }, (_, place) => ({ node: nodes?.[place], cursor: cursorAfter(place + 1) })),
      pageInfo: {
        hasNextPage,
        hasPreviousPage: found > 0 && offset > 0,
        startCursor: cursorAfter(1),
        endCursor: cursorAfter(length),
      },
      totalCount: asked.some(({ field }) => field.name === 'totalCount') ? await total() : undefined,
    }
  }
