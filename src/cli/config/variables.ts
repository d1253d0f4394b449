import { statSync } from 'node:fs'
import { parse } from 'dotenv'
import { UserError } from '../../errors'
import type { PostgresSettings } from '../../store/postgres'
import { readTextFile } from './text-file'
import { databaseUrl, parseValue, port } from './values'

/** Adds the variables of `.env` to those of the process, which win. */
export function loadDotEnv(): void {
  // Python's virtual environments are folders of the same name.
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return
  for (const [name, value] of Object.entries(parse(readTextFile('.env', 'BAD_CONFIG')))) process.env[name] ||= value
}

/** An empty variable is unset. Docker's `--env-file` and Windows' `set` leave quotes and spaces on a value. */
export function variable(name: string): string | undefined {
  const value = process.env[name]?.trim().replace(/^["'“‘](.*)["'”’]$/s, '$1')
  return value?.trim() || undefined
}

/** `DB_URL`, or the variables that Subsquid sets in its place, with Subsquid's defaults. */
export function postgresUrlVariable(): string | undefined {
  const [url, user, password] = ['DB_URL', 'DB_USER', 'DB_PASS'].map(variable)
  if (url) {
    const checked = parseValue('DB_URL', databaseUrl, url)
    if (!(user || password) || !URL.canParse(checked)) return checked
    const completed = new URL(checked)
    completed.username ||= encodeURIComponent(user ?? '')
    completed.password ||= encodeURIComponent(password ?? '')
    return completed.href
  }
  const [host, number, name] = ['DB_HOST', 'DB_PORT', 'DB_NAME'].map(variable)
  if (!host && !number && !name) return undefined
  const login = [user, password].map((part) => encodeURIComponent(part ?? 'postgres')).join(':')
  const server = host?.includes(':') ? `[${host}]` : encodeURIComponent(host ?? 'localhost')
  return `postgres://${login}@${server}:${parseValue('DB_PORT', port, number ?? 5432)}/${encodeURI(name ?? 'postgres')}`
}

export function sslVariables(): PostgresSettings['ssl'] {
  if (!isOn('DB_SSL', false)) return undefined
  const pem = (name: string) => {
    const file = variable(`${name}_FILE`)
    return variable(name) ?? (file && readTextFile(file, 'BAD_SETTING'))
  }
  const rejectUnauthorized = isOn('DB_SSL_REJECT_UNAUTHORIZED', true)
  return { ca: pem('DB_SSL_CA'), cert: pem('DB_SSL_CERT'), key: pem('DB_SSL_KEY'), rejectUnauthorized }
}

function isOn(name: string, byDefault: boolean): boolean {
  const value = variable(name) ?? String(byDefault)
  if (/^(true|1|yes|on)$/i.test(value)) return true
  if (/^(false|0|no|off)$/i.test(value)) return false
  throw new UserError('BAD_SETTING', `${name}: expected true or false.`)
}
