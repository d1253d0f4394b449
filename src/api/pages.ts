import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { UserError } from '../errors'
import type { Route, RouteCall } from '../request/route'
import { packagePath } from '../package'

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
}

const NOTHING_ELSE =
  "default-src 'none'; script-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
const EXPLORER_POLICY = `${NOTHING_ELSE}; style-src 'self'; img-src 'self'`
const GRAPHIQL_POLICY = `${NOTHING_ELSE}; style-src 'self' 'unsafe-inline'; img-src data:; font-src data:`

/** The first segments of the explorer's views. */
const VIEWS =
  /^\/(?:(?:games|players|blocks|receipts|diff|alerts|staking|governance|reactions|search|playground)(?:\/.*)?)?$/

const loaded = new Map<string, Promise<{ plain: Buffer; zipped: Buffer; etag: string }>>()

async function load(file: string, isDev: boolean) {
  try {
    let plain = await readFile(packagePath('lib/pages', file))
    // Asking the server would log a 404 in the console of everyone else.
    if (isDev) plain = Buffer.from(String(plain).replace('<html', '<html data-dev'))
    return {
      plain,
      zipped: await promisify(gzip)(plain),
      etag: `W/"${createHash('sha1').update(plain).digest('base64url')}"`,
    }
  } catch {
    throw new UserError('NOT_FOUND', `There is no page ${file}. In a checkout, \`npm run build\` makes the pages.`)
  }
}

async function sendFile(
  { request, response }: RouteCall,
  file: string,
  policy = NOTHING_ELSE,
  isDev = false,
): Promise<void> {
  const key = `${file} ${isDev}`
  if (!loaded.has(key)) loaded.set(key, load(file, isDev))
  const { plain, zipped, etag } = await loaded.get(key)!.catch((error) => {
    loaded.delete(key)
    throw error
  })
  const isZipped = /\bgzip\b/.test(String(request.headers['accept-encoding']))
  const isKnown = request.headers['if-none-match'] === etag
  response.writeHead(isKnown ? 304 : 200, {
    'content-type': `${TYPES[extname(file)]}; charset=utf-8`,
    'content-security-policy': policy,
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-cache',
    vary: 'accept, accept-encoding, origin',
    etag,
    ...(isZipped && { 'content-encoding': 'gzip' }),
  })
  response.end(isKnown ? undefined : isZipped ? zipped : plain)
}

const page = (path: Route['path'], handle: Route['handle']): Route => ({ method: 'GET', path, isPublic: true, handle })

/** The explorer and GraphiQL. They hold no data, so they need no API key. */
export const pageRoutes = (isDev: boolean): Route[] => [
  page(VIEWS, (call) => sendFile(call, 'explorer/index.html', EXPLORER_POLICY, isDev)),
  page(/^\/graphql\/?$/, (call) => sendFile(call, 'graphiql/index.html', GRAPHIQL_POLICY)),
  page(/^\/((?:explorer|graphiql)\/[\w-][\w.-]*\.(?:m?js|css|svg))$/, (call) => sendFile(call, call.parameters[0])),
]
