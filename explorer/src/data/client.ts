import { Metasave, MetasaveError } from 'metasave-indexer/client'
import { ROOT } from './root'

export const apiKey = sessionStorage.getItem('apiKey') ?? undefined

export const metasave = new Metasave({ url: location.origin + ROOT, apiKey })

/** The key lasts as long as the tab. */
export function signIn(key: string): void {
  sessionStorage.setItem('apiKey', key.trim())
  location.reload()
}

export function asError(thrown: unknown): MetasaveError {
  return thrown instanceof MetasaveError
    ? thrown
    : new MetasaveError('UNREACHABLE', 'The server does not answer.', true)
}

/** One of the JSON routes beside GraphQL. */
export async function callRoute<Reply>(path: string, body?: object): Promise<Reply> {
  const response = await fetch(ROOT + path, {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': 'application/json', ...(apiKey && { 'x-api-key': apiKey }) },
    body: JSON.stringify(body),
  })
  const reply = await response.json()
  if (response.ok) return reply
  const [{ extensions, message }] = reply.errors
  throw new MetasaveError(extensions.code, message, response.status === 429 || response.status >= 500)
}
