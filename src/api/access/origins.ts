import type { IncomingMessage, ServerResponse } from 'node:http'
import { isIP } from 'node:net'
import { UserError } from '../../errors'
import type { ApiSettings } from '../settings'
import { isLoopback } from './clients'

const parseUrl = (text: string) => (URL.canParse(text) ? new URL(text) : undefined)
const isAddress = (name: string) => isIP(name.replace(/^\[|\]$/g, '')) !== 0
const isLocalhost = (name: string) => /(^|\.)localhost$/.test(name)

function isOwnPage({ headers: { origin = '', host } }: IncomingMessage): boolean {
  const page = parseUrl(origin)
  return !!page && page.host === parseUrl(`${page.protocol}//${host}`)?.host
}

/** Refuses a page of a site that `api.origins` leaves out. Browsers do not hold sockets and plain requests to CORS. */
export function checkOrigin(request: IncomingMessage, { origins }: ApiSettings): void {
  const { origin } = request.headers
  if (origin === undefined || origins.includes('*') || origins.includes(origin) || isOwnPage(request)) return
  throw new UserError('FORBIDDEN', `Pages of ${origin} may not use this API. Add that site to api.origins.`)
}

export function allowOrigin(request: IncomingMessage, response: ServerResponse, api: ApiSettings): void {
  const isOpen = api.origins.includes('*')
  if (!isOpen) response.setHeader('vary', 'origin')
  checkOrigin(request, api)
  const allowed = isOpen ? '*' : request.headers.origin
  if (allowed) response.setHeader('access-control-allow-origin', allowed)
  if (request.headers.origin) response.setHeader('access-control-expose-headers', 'etag, retry-after')
}

export function answerPreflight(request: IncomingMessage, response: ServerResponse): void {
  response.writeHead(204, {
    'access-control-allow-methods': 'GET, POST',
    'access-control-allow-headers': request.headers['access-control-request-headers'] ?? 'content-type',
    'access-control-max-age': '7200',
  })
  response.end()
}

/** Lets in this server's own pages, and clients that are no page. */
export function checkSameOrigin(request: IncomingMessage, { hosts }: ApiSettings): void {
  const { origin, host, 'sec-fetch-site': site = 'none' } = request.headers
  if ((origin !== undefined && !isOwnPage(request)) || (site !== 'none' && site !== 'same-origin'))
    throw new UserError('FORBIDDEN', 'Only this server’s own pages may use this route.')
  // Another site can point its own name at this server, and its pages then pass for ours.
  const name = parseUrl(`http://${host}`)?.hostname ?? ''
  if (!isAddress(name) && !isLocalhost(name) && !hosts.includes(name))
    throw new UserError(
      'FORBIDDEN',
      `This route does not answer under the name "${name}". Use localhost, or add the name to api.hosts.`,
    )
}

/** Where accounts are public, only programs, local pages and named sites may mutate. `*` names no site. */
export function mutationRefusal(request: IncomingMessage, api: ApiSettings): UserError | undefined {
  const { origin } = request.headers
  if (!api.hasPublicAccounts || origin === undefined) return undefined
  const { origin: site, hostname: name = '' } = parseUrl(origin) ?? {}
  const isLocal = isLocalhost(name) || isLoopback(name) || (isAddress(name) && isOwnPage(request))
  if (site && (isLocal || api.origins.includes(site) || api.hosts.includes(name))) return undefined
  return new UserError(
    'FORBIDDEN',
    `Pages of ${origin} may not write to the development chain. Name that site in api.origins.`,
  )
}
