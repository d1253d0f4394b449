import { statSync } from 'node:fs'
import { parse } from 'dotenv'
import { readTextFile } from '../text-file'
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
  if (url) return parseValue('DB_URL', databaseUrl, url)
  const [host, number, name] = ['DB_HOST', 'DB_PORT', 'DB_NAME'].map(variable)
  if (!host && !number && !name) return undefined
  const login = [user, password].map((part) => encodeURIComponent(part ?? 'postgres')).join(':')
  const server = host?.includes(':') ? `[${host}]` : encodeURIComponent(host ?? 'localhost')
  return `postgres://${login}@${server}:${parseValue('DB_PORT', port, number ?? 5432)}/${encodeURI(name ?? 'postgres')}`
}

/** Fills in what the URL lacks, wherever it came from, so that the password can stay out of flags and files. */
export function withLogin(url: string): string {
  const [user, password] = ['DB_USER', 'DB_PASS'].map(variable)
  if (!(user || password) || !URL.canParse(url)) return url
  const completed = new URL(url)
  completed.username ||= encodeURIComponent(user ?? '')
  completed.password ||= encodeURIComponent(password ?? '')
  return completed.href
}
