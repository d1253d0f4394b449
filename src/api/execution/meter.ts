// A response is measured as it is made, so that no more is read or copied once it is known to be too large.
import { getNamedType, isObjectType, type GraphQLField, type GraphQLSchema } from 'graphql'
import type { ListWriter } from './list-writer'
import { roomAfter } from './response-size'

/** Parsed JSON takes several times the memory of its text. */
const PARSED_JSON_WEIGHT = 4
/** How many root fields of one query run at once. More would take the database from everyone else. */
export const LANES = 3

export interface Metered {
  bytesLeft: number
  /** Only for a query with more root fields than lanes: the last work of each. */
  lanes?: Promise<unknown>[]
  /** Only for a query that has one, and the response once that has written it. */
  listWriter?: ListWriter
  written?: string
}

type Field = GraphQLField<Record<string, unknown>, Metered>

const isUnbounded = (field: Field) => ['String', 'JSON'].includes(getNamedType(field.type).name)

/** Each view of a `Blob` is a new copy of its bytes. */
function meterView(field: Field): void {
  const { name, resolve = (source) => source[name] } = field
  field.resolve = (source, args, context, info) => {
    if (context.bytesLeft < 0) return ''
    const view = resolve(source, args, context, info)
    if (typeof view === 'string') context.bytesLeft -= view.length
    else if (view !== null) context.bytesLeft -= PARSED_JSON_WEIGHT * Number(source.size)
    return view
  }
}

function meterResult(field: Field): void {
  const { resolve } = field
  field.resolve = (source, args, context, info) => {
    if (context.bytesLeft < 0) return null
    const count = (value: unknown) => ((context.bytesLeft = roomAfter(value, context.bytesLeft)) < 0 ? null : value)
    const result = resolve!(source, args, context, info)
    return result instanceof Promise ? result.then(count) : count(result)
  }
}

function runInLanes(field: Field): void {
  const { resolve } = field
  field.resolve = (source, args, context, info) => {
    const { lanes } = context
    if (!lanes) return resolve!(source, args, context, info)
    const result = lanes.shift()!.then(() => (context.bytesLeft < 0 ? null : resolve!(source, args, context, info)))
    lanes.push(result.catch(() => {}))
    return result
  }
}

/** Where the list could be written out, GraphQL is left an empty one. */
function offerToWriter(field: Field): void {
  const { resolve } = field
  field.resolve = (source, args, context, info) => {
    const result = resolve!(source, args, context, info)
    if (!context.listWriter || !(result instanceof Promise)) return result
    return result.then((items) => {
      context.written = context.listWriter!(items)
      return context.written ? [] : items
    })
  }
}

/** A generated root field gives all of its data at once. The others give theirs field by field. */
export function meter(schema: GraphQLSchema, generatedRoots: string[]): void {
  const query = schema.getQueryType()
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('__')) continue
    for (const field of Object.values<Field>(type.getFields())) {
      if (isUnbounded(field) && type.name === 'Blob') meterView(field)
      else if ((isUnbounded(field) && field.resolve) || (type === query && generatedRoots.includes(field.name)))
        meterResult(field)
      if (type === query) runInLanes(field)
      if (type === query) offerToWriter(field)
    }
  }
}
