import { setTimeout as sleep } from 'node:timers/promises'
import { Metasave, MetasaveError } from 'metasave-indexer/client'
import { UserError } from '../errors'
import { printable } from '../printable'
import { type Flags, loadSettings } from './config'

export interface ServerFlags extends Pick<Flags, 'config' | 'logLevel' | 'logFormat'> {
  url?: string
}

export const URL_OPTION = [
  '--url <url>',
  'the server (METASAVE_URL; default: the one that the settings here would start)',
] as const

export const clientOf = (url: URL) => new Metasave({ url: url.href, apiKey: process.env.METASAVE_API_KEY })

export const noServer = ({ message }: MetasaveError) =>
  new UserError('UNREACHABLE', `${printable(message)} Is a Metasave server running there? Name another with --url.`)

/** Gives what the server refuses, or that there is none, as a `UserError`. */
export async function askServer<Answer>(
  flags: ServerFlags,
  ask: (metasave: Metasave) => Promise<Answer>,
): Promise<Answer> {
  const url = serverUrl(flags)
  try {
    return await ask(clientOf(url))
  } catch (error) {
    if (!(error instanceof MetasaveError)) throw error
    throw error.code === 'UNREACHABLE' ? noServer(error) : new UserError(error.code, printable(error.message))
  }
}

/** For one of many queries in a row, which may pass the server's rate. */
export async function queryPatiently<Answer>(
  metasave: Metasave,
  query: string,
  variables: Record<string, unknown>,
): Promise<Answer> {
  for (;;) {
    try {
      return await metasave.query<Answer>(query, variables)
    } catch (error) {
      if (!(error instanceof MetasaveError && error.retryAfterMs > 0)) throw error
      await sleep(error.retryAfterMs)
    }
  }
}

export function serverUrl({ url, config, logLevel, logFormat }: ServerFlags): URL {
  const { host, port } = loadSettings({ config, logLevel, logFormat })
  const local = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host
  const text = url ?? (process.env.METASAVE_URL || `http://${local}:${port}`)
  const parsed = /^https?:\/\//i.test(text) && URL.canParse(text) && new URL(text)
  if (parsed && !parsed.username && !parsed.password) return parsed
  throw new UserError('BAD_SETTING', '--url: expected a URL such as http://127.0.0.1:4350, with no user or password.')
}
