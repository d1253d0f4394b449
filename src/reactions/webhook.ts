import { createHmac } from 'node:crypto'
import { setMaxListeners } from 'node:events'
import { request as httpRequest } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { UserError } from '../errors'
import { VERSION } from '../package'
import { readSecretFile, readSecretVariable } from '../writer/signer'
import type { Carrier, Outcome } from './carrier'
import type { Parcel } from './outbox'
import { isWebUrl, type WebhookSettings } from './rule'

/** The least that Standard Webhooks allows. */
const SHORTEST_SECRET = 24

/** Posts by Standard Webhooks. It follows no redirect, and nothing of the receiver's answer but its status is kept. */
export class WebhookCarrier implements Carrier {
  readonly window = 1
  readonly lanes: number
  readonly url: URL
  readonly #keys: Buffer[]
  readonly #timeoutMs: number
  readonly #closing = new AbortController()

  constructor({ url, urlEnv, secretEnv, secretFile, timeoutMs, concurrency }: WebhookSettings) {
    url ??= readSecretVariable(urlEnv!).trim()
    if (!isWebUrl(url))
      throw new UserError('BAD_SECRET', 'The variable that `url_env` names holds no http or https URL.')
    this.url = new URL(url)
    const secrets = secretEnv ? readSecretVariable(secretEnv) : readSecretFile(secretFile!)
    this.#keys = secrets.trim().split(/\s+/).map(signingKey)
    this.#timeoutMs = timeoutMs
    this.lanes = concurrency
    setMaxListeners(0, this.#closing.signal)
  }

  attempt({ id, payload }: Parcel): Promise<Outcome> {
    const timestamp = Math.floor(Date.now() / 1000)
    const sign = (key: Buffer) => createHmac('sha256', key).update(`${id}.${timestamp}.${payload}`).digest('base64')
    const headers = {
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(payload),
      'user-agent': `metasave-indexer/${VERSION}`,
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': this.#keys.map((key) => `v1,${sign(key)}`).join(' '),
    }
    return new Promise((resolve) => {
      const open = this.url.protocol === 'https:' ? httpsRequest : httpRequest
      const request = open(this.url, { method: 'POST', headers, signal: this.#closing.signal })
      // It also ends an answer whose body never does.
      const timer = setTimeout(() => {
        resolve({ kind: 'failed', reason: `No answer within ${this.#timeoutMs} ms.` })
        request.destroy()
      }, this.#timeoutMs)
      request.on('close', () => {
        clearTimeout(timer)
        resolve({ kind: 'failed', reason: 'The connection closed with no answer.' })
      })
      request.on('error', ({ code }: NodeJS.ErrnoException) =>
        resolve({ kind: 'failed', reason: `The request failed (${code ?? 'no code'}).` }),
      )
      request.on('response', (response) => {
        response.on('error', () => {}).resume()
        resolve(outcomeOf(response.statusCode!, response.headers['retry-after']))
      })
      request.end(payload)
    })
  }

  close(): void {
    this.#closing.abort()
  }
}

function outcomeOf(status: number, retryAfter = ''): Outcome {
  if (status >= 200 && status < 300) return { kind: 'delivered' }
  if (status === 410) return { kind: 'hopeless', reason: 'HTTP 410: the receiver wants no more.' }
  const reason = status >= 300 && status < 400 ? `HTTP ${status}: redirects are not followed.` : `HTTP ${status}.`
  const retryAfterMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()
  return { kind: 'failed', reason, retryAfterMs: retryAfterMs || undefined }
}

function signingKey(secret: string): Buffer {
  const key = Buffer.from(/^(?:whsec_)?([A-Za-z0-9+/]+={0,2})$/.exec(secret)?.[1] ?? '', 'base64')
  if (key.length >= SHORTEST_SECRET) return key
  throw new UserError(
    'BAD_SECRET',
    `A webhook's secret is whsec_ and at least ${SHORTEST_SECRET} bytes in base64. "metasave reactions secret" makes one.`,
  )
}
