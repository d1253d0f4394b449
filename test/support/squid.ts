import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect } from 'vitest'
import { generateModel } from '../../src/squids/codegen'
import type { Sql } from '../../src/store/sql'
import { eventually } from './client'
import { scratchDirectory } from './scratch'
import type { TestService } from './service'

export interface SquidFiles {
  schema: string
  /** `src/main.ts`, in which `defineSquid` and the namespace `model` are imported already. */
  code: string
  /** Any others, by their paths in the project. */
  files?: Record<string, string>
}

/** A project in a scratch folder, with its model generated and no package installed. */
export function scratchSquid(first: SquidFiles) {
  const directory = scratchDirectory()
  // As in a user's project, compiled code is kept there. A squid that starts again then needs no compiler.
  mkdirSync(join(directory, 'node_modules'))
  const write = (path: string, text: string) => {
    mkdirSync(dirname(join(directory, path)), { recursive: true })
    writeFileSync(join(directory, path), text)
  }
  const change = ({ schema, code, files = {} }: Partial<SquidFiles>) => {
    const imports = "import { defineSquid } from 'metasave-indexer/squid'; import * as model from './model'; "
    if (code) write('src/main.ts', imports + code)
    for (const [path, text] of Object.entries(files)) write(path, text)
    if (schema) write('schema.graphql', schema)
    if (schema) generateModel(directory)
  }
  change(first)
  const file = join(directory, 'src/main.ts')
  return { directory, file, change, write, settings: { squids: [{ file }] } }
}

export async function squidStates(service: Pick<TestService, 'query'>): Promise<any[]> {
  return (await service.query('{ status { squids { name height state error failedHeight } } }')).status.squids
}

/** Waits until every squid follows the index at this height. A squid's failure ends the wait. */
export async function squidsReach(service: Pick<TestService, 'query'>, height: number): Promise<void> {
  const failed = await eventually(async () => {
    const squids = await squidStates(service)
    const found = squids.find(({ state }) => state === 'FAILED')
    const places = new Set(squids.map((squid) => `${squid.state} ${squid.height}`))
    if (!found) expect([...places]).toEqual([`FOLLOWING ${height}`])
    return found
  })
  expect(failed).toBeUndefined()
}

/** Every row of every table of a schema, as PostgreSQL prints it. */
export async function dumpSchema(sql: Sql, schema: string): Promise<Record<string, string[]>> {
  const tables = await sql.query<{ name: string }>('select tablename as name from pg_tables where schemaname = $1', [
    schema,
  ])
  const dump: Record<string, string[]> = {}
  for (const { name } of tables) {
    const rows = await sql.query<{ text: string }>(`select t::text as text from "${schema}"."${name}" t order by id`)
    dump[name] = rows.map(({ text }) => text)
  }
  return dump
}
