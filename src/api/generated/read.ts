// Runs the statements of generated queries.
import { UserError } from '../../errors'
import { mapQueryableRows, mapRows, type AnyFields } from '../../graphql/openreader-bundle'
import { readChainFacts } from '../../heads/chain-facts'
import { codeOf } from '../../store/errors'
import type { Database, Reader, Sql } from '../../store/sql'
import { responseTooLarge } from '../execution/response-size'
import type { LiveQueries } from '../schema/live-queries'
import type { Limits } from '../settings'
import { pageWithin } from './bounds'
import type { EntityModel } from './entity-model'
import type { Arguments, Queryable } from './requested'
import { countLists, fieldsIn, Statement } from './select'
import { Spelling } from './spellings'

/** The SQLSTATE of a nested list too large for one JSON value. */
const TOO_LARGE = '54000'
/** Those of a missing table and of a missing column. */
const NOT_BUILT = ['42P01', '42703']

/** What a request's context has for generated queries. */
export interface Reading {
  database: Database
  limits: Limits
  live: LiveQueries
  reader: Reader
}

type Write = (statement: Statement) => string

async function spelled(database: Database, parameters: unknown[]): Promise<unknown[]> {
  if (!parameters.flat().some((value) => value instanceof Spelling)) return parameters
  const addresses = (await readChainFacts(database))?.addresses
  const spell = (value: unknown) => (value instanceof Spelling ? value.in(addresses) : value)
  return parameters.map((value) => (Array.isArray(value) ? value.map(spell) : spell(value)))
}

async function run({ database, limits }: Reading, entities: EntityModel, write: Write) {
  const statement = new Statement(entities)
  const text = write(statement)
  const parameters = await spelled(database, statement.parameters)
  async function read(sql: Sql) {
    const views = await Promise.all(statement.choices.map((choose) => choose(sql)))
    return sql.query(views.length > 0 ? write(new Statement(entities, views)) : text, parameters)
  }
  return (statement.looksUp ? database.snapshot(read) : read(database)).catch((error: Error) => {
    const code = codeOf(error)
    if (code === TOO_LARGE) throw responseTooLarge(limits)
    if (entities.places.size > 0 && NOT_BUILT.includes(code))
      throw new UserError(
        'NOT_READY',
        'The tables of this squid are not built yet. `status { squids }` tells how it is.',
      )
    // Class 22 is a value that does not fit its column; 42883 a comparison that its type lacks.
    if (/^22|^42883/.test(code)) throw new UserError('BAD_INPUT', `An argument does not fit: ${error.message}.`)
    throw error
  })
}

/** The database builds all of a row's lists at once, so each has a share of the room. */
function writePage({ responseSize, pageSize }: Limits, type: string, args: Arguments, fields: AnyFields): Write {
  const share = Math.floor(responseSize / Math.max(1, countLists(fields)))
  return (statement) => pageWithin(statement.rows(type, args, fields, share), responseSize, pageSize + 1)
}

/** Gives at most one row more than a page holds. */
export async function readRows(
  reading: Reading,
  { entities, name }: Queryable,
  args: Arguments,
  fields: AnyFields,
): Promise<unknown[]> {
  const found = await run(reading, entities, writePage(reading.limits, name, args, fields))
  if (found[0]?.is_over) throw responseTooLarge(reading.limits)
  const rows = found.map((row) => Object.values(row).slice(1))
  return Array.isArray(fields) ? mapRows(rows, fields) : mapQueryableRows(rows, fields)
}

export async function countRows(reading: Reading, { entities, name }: Queryable, args: Arguments): Promise<number> {
  const [{ count }] = await run(reading, entities, (statement) => statement.count(name, args))
  return Number(count)
}

/** The same for two requests only if they read the same rows and give them the same names. */
export function keyOf(limits: Limits, { entities, name }: Queryable, args: Arguments, fields: AnyFields): string {
  const statement = new Statement(entities)
  const text = writePage(limits, name, args, fields)(statement)
  const names = fieldsIn(fields).map((field) => [
    field.index,
    field.aliases,
    field.ifType,
    'children' in field && field.children.length,
  ])
  return JSON.stringify([text, statement.parameters, names], (_, value) =>
    typeof value === 'bigint' ? String(value) : value,
  )
}
