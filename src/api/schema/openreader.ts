// Every reach into OpenReader stands here: its schema builder, its context, and the shape of its SQL.
import type { OpenreaderContext } from '@subsquid/openreader/lib/context'
import type { Query } from '@subsquid/openreader/lib/sql/query'
import { GraphQLScalarType, isScalarType, type GraphQLSchema } from 'graphql'
import { UserError } from '../../errors'
import { ConnectionQuery, customScalars, loadModel, SchemaBuilder } from '../../graphql/openreader-bundle'
import type { Database } from '../../store/sql'
import { LimitError } from '../errors'
import { responseTooLarge } from '../execution/response-size'
import type { Limits } from '../settings'
import { LiveQueries } from './live-queries'

export const JSON_SCALAR = customScalars.JSON

/** What a nested row weighs beyond its text: it becomes several objects before it is sent. */
const NESTED_ROW_BYTES = 100
/** The SQLSTATEs of the division in `bounded`, and of a nested list too large for one JSON value. */
const TOO_LARGE = ['22012', '54000']

/** A schema holds one type of each name, so a scalar of `declared` takes the place of OpenReader's own. */
export function generatedSchema(entitiesFile: string, declared: GraphQLSchema): GraphQLSchema {
  const model = loadModel(entitiesFile)
  const own = { ...customScalars }
  for (const name of Object.keys(own) as (keyof typeof own)[]) {
    const scalar = declared.getType(name)
    if (isScalarType(scalar)) Object.assign(customScalars, { [name]: scalar })
  }
  // Its own checks the hex that the database wrote, once for each alias, which takes seconds for large values.
  const bytes = { ...own.Bytes.toConfig(), serialize: (hex: unknown) => hex }
  Object.assign(customScalars, { Bytes: new GraphQLScalarType(bytes) })
  try {
    return new SchemaBuilder({ model, subscriptions: true }).build()
  } finally {
    Object.assign(customScalars, own)
  }
}

/** Makes the database stop at the limits, so that too much is never read into this process. */
function bounded(sql: string, limits: Limits): string {
  const nestedRows = sql.includes('jsonb_agg(')
    ? `+ ${NESTED_ROW_BYTES} * (octet_length(page::text) - octet_length(replace(page::text, '[', '')))::bigint`
    : ''
  const size = `sum(octet_length(page::text) ${nestedRows}) over (rows unbounded preceding)`
  return `select page.*, 1 / (${size} <= ${limits.responseSize})::int as fits
          from (${sql}) page limit ${limits.pageSize + 1}`
}

/** What generated resolvers expect as `context.openreader`. */
export function openReader(database: Database, limits: Limits): OpenreaderContext {
  const live = new LiveQueries(database)

  async function executeQuery<Result>(query: Query<Result>): Promise<Result> {
    const rows = await database.query(bounded(query.sql, limits), query.params).catch((error) => {
      if (TOO_LARGE.includes(error.code)) throw responseTooLarge(limits)
      // Class 22 is a value that does not fit its column; 42883 a comparison that its type lacks.
      if (/^22|^42883/.test(error.code)) throw new UserError('BAD_INPUT', `An argument does not fit: ${error.message}.`)
      throw error
    })
    // A connection reads one row past its page, to learn whether there are more.
    if (rows.length > limits.pageSize && !(query instanceof ConnectionQuery))
      throw new LimitError(
        'pageSize',
        limits,
        'More rows match than fit a page',
        'Give `limit`, with `offset` for the rest.',
      )
    return query.map(rows.map(Object.values))
  }

  return {
    id: 0,
    dbType: 'postgres',
    executeQuery,
    subscription: (query) => {
      const values = query.params.map((value) => (typeof value === 'bigint' ? String(value) : value))
      // Equal SQL can still be mapped to different aliases.
      const key = JSON.stringify([query.sql, values, aliasesOf(query)])
      return live.follow(key, () => executeQuery(query))
    },
  }
}

interface RequestedField {
  aliases: string[]
  children?: RequestedField[]
}

function aliasesOf(query: Query<unknown>): unknown {
  const { fields } = query as unknown as { fields: RequestedField[] | Record<string, RequestedField[]> }
  const names = (list: RequestedField[] = []): unknown => list.map((field) => [field.aliases, names(field.children)])
  return names(Object.values(fields).flat())
}
