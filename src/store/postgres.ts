import { Client, type ClientConfig } from 'pg'
import { messageOf, UserError } from '../errors'
import { codeOf, isTransientDatabaseError } from './errors'

/** How to reach a database, whichever kind it is. */
export interface Endpoint {
  kind: 'postgres' | 'embedded'
  connection: ClientConfig
  /** For messages. Holds no password. */
  name: string
  close(): Promise<void>
}

export interface PostgresSettings {
  url: string
  ssl?: { ca?: string; cert?: string; key?: string; rejectUnauthorized?: boolean }
}

export function postgresEndpoint({ url, ssl }: PostgresSettings): Endpoint {
  // It would be read as another host or database, whose name in our messages would give the password away.
  if (/^[^:]+:\/\/[^/?#]*(\/[^?]*|[^?]*\?[^=]*|[^#]*#.*)@/s.test(url)) {
    throw new UserError(
      'BAD_DATABASE_URL',
      "The database's password holds a /, ? or #. Percent-encode it, or give it in DB_PASS.",
    )
  }
  const connection: ClientConfig = {
    connectionString: url,
    ssl,
    fallback_application_name: 'metasave',
    connectionTimeoutMillis: 10_000,
    // So that a firewall does not forget a connection during a long statement.
    keepAlive: true,
    keepAliveInitialDelayMillis: 5000,
  }
  try {
    const { user, host, port, database } = new Client(connection)
    return { kind: 'postgres', connection, name: `${user}@${host}:${port}/${database}`, close: async () => {} }
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? messageOf(error) : 'write it as postgres://USER:PASSWORD@HOST:PORT/NAME'
    throw new UserError('BAD_DATABASE_URL', `The database's URL cannot be used: ${reason}.`)
  }
}

const TLS_REMEDIES: [reason: RegExp, remedy: string][] = [
  [/self.signed|unable to (verify|get)/, "Name the authority of the server's certificate in DB_SSL_CA_FILE."],
  [/does not match certificate/, "Connect by a name that the server's certificate holds."],
  [/does not support SSL/, 'Turn on ssl in the server, or take sslmode out of the URL and set DB_SSL=false.'],
  [/requires a valid client certificate/, 'Give one in DB_SSL_CERT_FILE and DB_SSL_KEY_FILE.'],
  [/pg_hba.*(no encryption|SSL off)/, 'If the server asks for TLS, set DB_SSL=true. Otherwise see its pg_hba.conf.'],
]

/** Says what to do about a connection that was refused for good. Any other error comes back as it is. */
export function explainRefusal(error: unknown, name: string): unknown {
  const cause = error instanceof UserError ? error.cause : error
  const reason = messageOf(cause)
  // A pooler refuses under the code for a broken connection.
  if (codeOf(cause) === '3D000' || /^no such database|^database ".*" does not exist/.test(reason)) {
    return new UserError(
      'DATABASE_MISSING',
      `There is no database ${name}. Check the name, or create it with createdb.`,
    )
  }
  const remedy = TLS_REMEDIES.find(([pattern]) => pattern.test(reason))?.[1]
  if (remedy) return new UserError('DATABASE_REFUSED', `Cannot connect to the database ${name}: ${reason}. ${remedy}`)
  if (/^28/.test(codeOf(cause)) || /authentication failed|^SASL|^no such user/.test(reason)) {
    const detail = /password must be/.test(reason) ? 'it asks for a password' : reason
    const message = `The database ${name} refused the login: ${detail}. Check the user and password in --db or DB_URL.`
    return new UserError('DATABASE_LOGIN', message)
  }
  if (isTransientDatabaseError(error)) return error
  return new UserError('DATABASE_REFUSED', `Cannot connect to the database ${name}: ${reason}.`)
}
