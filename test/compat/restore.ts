import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { brotliCompressSync, constants } from 'node:zlib'
import { openEmbedded } from '../../src/store/embedded/open'
import { postgresEndpoint } from '../../src/store/postgres'
import { connectSession } from '../../src/store/session'
import { settleSession } from '../../src/store/session-settings'
import type { Sql } from '../../src/store/sql'
import { POSTGRES_BIN } from '../support/cluster'
import type { TestDatabase } from '../support/database'

export function packDatabase({ flags: [, url] }: TestDatabase): Buffer {
  const flags = ['--no-owner', '--no-acl', '--rows-per-insert=1000', '--dbname', url]
  const dump = execFileSync(join(POSTGRES_BIN!, 'pg_dump'), flags, { encoding: 'utf8', maxBuffer: 2 ** 28 })
  // Without psql's own commands, and without the one setting that older servers lack.
  const statements = dump.replace(/^(\\(un)?restrict |SET transaction_timeout ).*/gm, '')
  return brotliCompressSync(statements, { params: { [constants.BROTLI_PARAM_LGWIN]: 24 } })
}

/** Loads a dump. `look` sees the database before any migration does. */
export async function restore<Result>(
  { settings }: TestDatabase,
  dump: string,
  look: (sql: Sql) => Promise<Result>,
): Promise<Result> {
  const endpoint = 'url' in settings ? postgresEndpoint(settings) : await openEmbedded(settings.directory, false)
  const session = await connectSession(endpoint.connection)
  try {
    await session.query(dump)
    await session.query(settleSession())
    return await look(session)
  } finally {
    await session.client.end().finally(endpoint.close)
  }
}
