import { createHash } from 'node:crypto'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs'
import { join } from 'node:path'
import { Client } from 'pg'
import { packagePath, VERSION } from '../../src/package'
import { openIndex } from '../../src/service/database'
import { BUILT_IN } from '../../src/service/subjects'
import { openEmbedded } from '../../src/store/embedded/open'

// What test databases are copied from. Each is named after all that went into it, so none can be stale.

const CACHE = packagePath('node_modules/.cache/metasave')
const KEEP_UNUSED_MS = 86_400_000

const read = (...path: string[]) => readFileSync(packagePath(...path), 'utf8')
const digest = (...parts: unknown[]) => createHash('sha1').update(JSON.stringify(parts)).digest('hex')
const engineKey = () => digest(read('node_modules/@electric-sql/pglite/package.json'))

function schemaKey(): string {
  const files = readdirSync(packagePath('db/migrations')).sort()
  return digest(
    VERSION,
    files.map((name) => [name, read('db/migrations', name)]),
    BUILT_IN.map(({ migrations }) => migrations),
    read('src/store/migrations.ts'),
  )
}

export const urlOf = (server: string, database: string) => Object.assign(new URL(server), { pathname: database }).href

/** The name of a migrated database on that server. */
export async function migratedTemplate(server: string): Promise<string> {
  const name = `metasave_template_${schemaKey()}`
  const client = new Client(server)
  await client.connect()
  try {
    await client.query('select pg_advisory_lock(hashtext($1))', [name])
    const { rowCount } = await client.query('select from pg_database where datname = $1 and not datallowconn', [name])
    if (rowCount) return name
    await client.query(`drop database if exists ${name} with (force)`)
    await client.query(`create database ${name}`)
    await (await openIndex({ url: urlOf(server, name) })).close()
    // This marks it as whole, and keeps out the connections that would stop a copy.
    await client.query(`alter database ${name} allow_connections false`)
    return name
  } finally {
    await client.end()
  }
}

/** An embedded database with no tables. */
export function bootedFolder(): Promise<string> {
  return keptBetweenRuns(`pglite-${engineKey()}`, async (draft) => (await openEmbedded(draft, false)).close())
}

export function migratedFolder(): Promise<string> {
  return keptBetweenRuns(`migrated-${digest(engineKey(), schemaKey())}`, async (directory) => {
    cpSync(await bootedFolder(), directory, { recursive: true })
    await (await openIndex({ directory })).close()
  })
}

async function keptBetweenRuns(name: string, make: (draft: string) => Promise<void>): Promise<string> {
  const folder = join(CACHE, name)
  if (existsSync(folder) && readdirSync(folder).length > 0) {
    utimesSync(folder, new Date(), new Date())
    return folder
  }
  mkdirSync(CACHE, { recursive: true })
  const draft = mkdtempSync(`${folder}-`)
  try {
    await make(draft)
    // Another test file may have been quicker.
    if (!existsSync(folder) || readdirSync(folder).length === 0) renameSync(draft, folder)
  } finally {
    rmSync(draft, { recursive: true, force: true })
  }
  removeUnused()
  return folder
}

function removeUnused(): void {
  for (const name of readdirSync(CACHE).filter((name) => name.startsWith('migrated-'))) {
    const usedAt = statSync(join(CACHE, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity
    if (usedAt < Date.now() - KEEP_UNUSED_MS) rmSync(join(CACHE, name), { recursive: true, force: true })
  }
}
