import { randomBytes } from 'node:crypto'
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Client } from 'pg'
import { packagePath } from '../../src/package'
import { openIndex } from '../../src/service/database'
import type { Database } from '../../src/store/sql'
import { bootedFolder, migratedFolder, migratedTemplate, urlOf } from './templates'

export type DatabaseKind = Database['kind']

/** The kinds that this machine can run, the quickest first. */
export const DATABASE_KINDS: DatabaseKind[] = process.env.TEST_DB_URL ? ['postgres', 'embedded'] : ['embedded']

export interface TestDatabase {
  kind: DatabaseKind
  /** For `Settings.database`. */
  settings: { url: string } | { directory: string }
  /** The same for a command line. */
  flags: string[]
  /** Opens it, with its migrations. */
  open(options?: Parameters<typeof openIndex>[1]): Promise<Database>
  /** Closes what `open` gave, and removes the database. */
  drop(): Promise<void>
}

/** `TEST_DATABASE=embedded` has the tests that name no kind take that one. */
const USUAL_KIND = (process.env.TEST_DATABASE as DatabaseKind | undefined) ?? DATABASE_KINDS[0]

/** A new database with nothing indexed, of the quickest kind unless one is named. It is migrated unless `isEmpty`. */
export async function createTestDatabase(kind = USUAL_KIND, { isEmpty = false } = {}): Promise<TestDatabase> {
  const { settings, remove } = await (kind === 'postgres' ? createPostgres : createEmbedded)(isEmpty)
  const opened: Database[] = []
  return {
    kind,
    settings,
    flags: 'url' in settings ? ['--db', settings.url] : ['--data', settings.directory],
    async open(options) {
      const database = await openIndex(settings, options)
      opened.unshift(database)
      return database
    },
    async drop() {
      for (const database of opened) await database.close()
      await remove()
    },
  }
}

/** Runs one statement on a connection of its own. */
export async function queryAt(url: string, text: string): Promise<any[]> {
  const client = new Client(url)
  await client.connect()
  return (await client.query(text).finally(() => client.end())).rows
}

async function createPostgres(isEmpty: boolean) {
  const server = process.env.TEST_DB_URL
  if (!server) throw new Error('This test needs PostgreSQL: take its kinds from DATABASE_KINDS')
  const name = `metasave_test_${randomBytes(6).toString('hex')}`
  await queryAt(server, `create database ${name} ${isEmpty ? '' : `template ${await migratedTemplate(server)}`}`)
  const url = urlOf(server, name)
  return { settings: { url }, remove: () => queryAt(server, `drop database if exists ${name} with (force)`) }
}

/** While a module lives, V8 gives its compiled code to every thread of the process that loads the same bytes. */
const KEPT_ENGINE = Symbol.for('metasave.compiled-pglite')

async function createEmbedded(isEmpty: boolean) {
  globalThis[KEPT_ENGINE] ??= new WebAssembly.Module(
    readFileSync(packagePath('node_modules/@electric-sql/pglite/dist/pglite.wasm')),
  )
  const directory = mkdtempSync(join(tmpdir(), 'metasave-data-'))
  cpSync(await (isEmpty ? bootedFolder() : migratedFolder()), directory, { recursive: true })
  return { settings: { directory }, remove: async () => rmSync(directory, { recursive: true, force: true }) }
}
