import { createHash } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { UserError } from '../../errors'

const digest = (key: string) => createHash('sha256').update(key).digest('base64')

/** The keys offered in headers, or in a socket's `connection_init`, where clients put what would be headers. */
export function keysIn(fields: unknown): string[] {
  return Object.entries(fields ?? {}).flatMap(([name, value]) => {
    if (typeof value !== 'string') return []
    if (/^authorization$/i.test(name)) return value.replace(/^Bearer +/i, '')
    return /^(x-api-key|apiKey)$/i.test(name) ? value : []
  })
}

export class ApiKeys {
  // Digests are compared, so the time taken says nothing of a key.
  private readonly digests: Set<string>

  constructor(keys: string[]) {
    this.digests = new Set(keys.map(digest))
  }

  /** `EventSource` and a browser's sockets cannot set headers, so the URL may hold the key. */
  offeredBy(request: IncomingMessage): string[] {
    if (this.digests.size === 0) return []
    const search = new URLSearchParams(request.url?.split('?')[1])
    return [...keysIn(request.headers), ...search.getAll('apiKey')]
  }

  check(offered: string[]): void {
    if (this.digests.size === 0 || offered.some((key) => this.digests.has(digest(key.trim())))) return
    throw new UserError(
      'UNAUTHENTICATED',
      offered.length > 0
        ? 'This server does not know that API key.'
        : 'This server needs an API key. Send it as `Authorization: Bearer KEY`, or as `apiKey` in the URL or in `connection_init`.',
    )
  }
}
