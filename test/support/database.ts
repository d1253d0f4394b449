import { createHash, randomBytes } from 'node:crypto'
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Client } from 'pg'
import { packagePath } from '../../src/package'
import { openEmbedded } from '../../src/store/embedded/open'
import { openIndex } from '../../src/service/database'
import type { Database } from '../../src/store/sql'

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

/** A new database with nothing indexed, of the quickest kind unless one is named. */
export async function createTestDatabase(kind = DATABASE_KINDS[0]): Promise<TestDatabase> {
  const { settings, remove } = kind === 'postgres' ? await createPostgres() : await createEmbedded()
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

async function createPostgres() {
  const server = process.env.TEST_DB_URL
  if (!server) throw new Error('This test needs PostgreSQL: take its kinds from DATABASE_KINDS')
  const name = `metasave_test_${randomBytes(6).toString('hex')}`
  await queryAt(server, `create database ${name}`)
  const url = Object.assign(new URL(server), { pathname: name }).href
  return { settings: { url }, remove: () => queryAt(server, `drop database if exists ${name} with (force)`) }
}

async function createEmbedded() {
  const directory = mkdtempSync(join(tmpdir(), 'metasave-data-'))
  cpSync(await bootedOnce(), directory, { recursive: true })
  return { settings: { directory }, remove: async () => rmSync(directory, { recursive: true, force: true }) }
}

/** PGlite's first boot takes seconds, so its result is kept between runs. */
async function bootedOnce(): Promise<string> {
  const cache = packagePath('node_modules/.cache/metasave')
  const pglite = packagePath('node_modules/@electric-sql/pglite')
  const version = createHash('sha1')
    .update(readFileSync(join(pglite, 'package.json')))
    .digest('hex')
  const template = join(cache, `pglite-${version}`)
  if (existsSync(template) && readdirSync(template).length > 0) return template
  mkdirSync(cache, { recursive: true })
  const draft = mkdtempSync(`${template}-`)
  await (await openEmbedded(draft, false)).close()
  try {
    renameSync(draft, template)
  } catch {
    // Another test file was quicker.
    rmSync(draft, { recursive: true })
  }
  return template
}
