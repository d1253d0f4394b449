// Every reach into OpenReader stands here: its schema builder, its context, and the shape of its SQL.
import type { OpenreaderContext } from '@subsquid/openreader/lib/context'
import type { Query } from '@subsquid/openreader/lib/sql/query'
import { GraphQLScalarType, isScalarType, type GraphQLSchema } from 'graphql'
import { UserError } from '../../errors'
import type { EntitySource } from '../../request/api-part'
import { LimitError } from '../../request/limit-error'
import { ConnectionQuery, customScalars, loadModel, SchemaBuilder } from '../../graphql/openreader-bundle'
import type { Database } from '../../store/sql'
import { responseTooLarge } from '../execution/response-size'
import type { Limits } from '../settings'
import { LiveQueries } from './live-queries'

export const JSON_SCALAR = customScalars.JSON

/** What a nested row weighs beyond its text: it becomes several objects before it is sent. */
const NESTED_ROW_BYTES = 100
/** The SQLSTATEs of the division in `fits`, and of a nested list too large for one JSON value. */
const TOO_LARGE = ['22012', '54000']

/** One for each source. The API has one type of each name, so a scalar of `declared` takes the place of OpenReader's own. */
export function generatedSchemas(sources: EntitySource[], declared: GraphQLSchema): GraphQLSchema[] {
  const own = { ...customScalars }
  for (const name of Object.keys(own) as (keyof typeof own)[]) {
    const scalar = declared.getType(name)
    if (isScalarType(scalar)) Object.assign(customScalars, { [name]: scalar })
  }
  // Its own checks the hex that the database wrote, once for each alias, which takes seconds for large values.
  const bytes = { ...own.Bytes.toConfig(), serialize: (hex: unknown) => hex }
  Object.assign(customScalars, { Bytes: new GraphQLScalarType(bytes) })
  try {
    const builders = sources.map(({ file }) => new SchemaBuilder({ model: loadModel(file), subscriptions: true }))
    const pageInfo = builders[0]?.['pageInfoType']()
    for (const builder of builders) builder['pageInfoType'] = () => pageInfo
    return builders.map((builder) => builder.build())
  } finally {
    Object.assign(customScalars, own)
  }
}

/** How OpenReader opens and closes a nested list. With ` = 0` after it, the same close is a `_none` filter's. */
const LIST_OPENS = /\(SELECT jsonb_agg\(row\) FROM \(/g
const LIST_CLOSES = /\) AS rows\)(?! = 0)/g

/** 1 for each row, until the rows so far weigh more than `room`: then the statement fails. */
function fits(text: string, room: number, hasLists: boolean): string {
  const nestedRows = `(octet_length(${text}) - octet_length(replace(${text}, '[', '')))::bigint`
  const weight = `octet_length(${text})${hasLists ? ` + ${NESTED_ROW_BYTES} * ${nestedRows}` : ''}`
  return `1 / (sum(${weight}) over (rows unbounded preceding) <= ${room})::int as fits`
}

/**
 * Makes the database stop at the limits, so that neither it nor this process ever holds too much. It builds one row's
 * lists whole, all of them at once, so each has a share of the room. `offset` and `limit` keep the planner from
 * computing a row anew wherever it is weighed.
 */
function bounded(sql: string, { responseSize, pageSize }: Limits): string {
  const lists = sql.match(LIST_OPENS)?.length ?? 0
  const share = Math.floor(responseSize / Math.max(1, lists))
  const weighed = `select row, ${fits('row::text', share, true)}`
  const guarded = sql
    .replace(LIST_OPENS, `(select json_agg(row) filter (where fits = 1) from (${weighed} from (select row from (`)
    .replace(LIST_CLOSES, ') rows offset 0) rows) rows)')
  return `select page.*, ${fits('page::text', responseSize, lists > 0)}
          from (select * from (${guarded}) page limit ${pageSize + 1}) page`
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
