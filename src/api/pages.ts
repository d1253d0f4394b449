import { createHash } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { UserError } from '../errors'
import type { Route, RouteCall } from '../request/route'
import { packagePath } from '../package'
import { acceptsGzip } from './transports/compression'

const TYPES: Record<string, string> = {
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
}

const NOTHING_ELSE =
  "default-src 'none'; script-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
const EXPLORER_POLICY = `${NOTHING_ELSE}; style-src 'self'; img-src 'self'`
const GRAPHIQL_POLICY = `${NOTHING_ELSE}; style-src 'self' 'unsafe-inline'; img-src data:; font-src data:`

/** The explorer's routes. A test holds them equal to its own. */
export const VIEWS = [
  '/',
  '/games',
  '/games/:game/keys/:route/:hex',
  '/games/:game/keys/:route/:hex/players',
  '/games/:game/:tab?',
  '/accounts/:address',
  '/players/:address',
  '/diff',
  '/alerts',
  '/blocks',
  '/blocks/:id',
  '/receipts/:id',
  '/staking/:tab?',
  '/staking/eras/:id',
  '/staking/sessions/:id',
  '/staking/pools/:id',
  '/staking/slashes/:id',
  '/staking/validators/:address',
  '/governance/:id?',
  '/governance/proposals/:id',
  '/governance/motions/:id',
  '/governance/elections/:id',
  '/governance/spends/:id',
  '/governance/periods/:id',
  '/governance/bounties/:id',
  '/governance/preimages/:id',
  '/reactions',
  '/squids',
  '/squids/:name/:entity?',
  '/search',
  '/playground',
]

/** As the explorer's router reads them: `:name` is one segment, which `?` makes optional. */
const A_VIEW = new RegExp(`^(?:${VIEWS.join('|').replace(/\/:\w+/g, '(?:/[^/]+)')})/?$`)

/** Segments that cannot leave the path, in HTML or in a URL. */
const PLAIN_PATH = /^(\/[\w~%-][\w.~%-]*)+\/?$/

interface Content {
  plain: Buffer
  zipped?: Buffer
  etag: string
}

const etagOf = (bytes: Buffer) => `W/"${createHash('sha1').update(bytes).digest('base64url')}"`

const loaded = new Map<string, Promise<Content>>()

async function read(file: string): Promise<Content> {
  try {
    const plain = await readFile(packagePath('lib/pages', file))
    return { plain, zipped: await promisify(gzip)(plain), etag: etagOf(plain) }
  } catch {
    loaded.delete(file)
    throw new UserError('NOT_FOUND', `There is no page ${file}. In a checkout, \`npm run build\` makes the pages.`)
  }
}

function load(file: string): Promise<Content> {
  if (!loaded.has(file)) loaded.set(file, read(file))
  return loaded.get(file)!
}

function send({ request, response }: RouteCall, type: string, { plain, zipped, etag }: Content, policy: string): void {
  const body = zipped && acceptsGzip(request) ? zipped : plain
  const isKnown = response.statusCode === 200 && request.headers['if-none-match'] === etag
  response.writeHead(isKnown ? 304 : response.statusCode, {
    'content-type': `${type}; charset=utf-8`,
    'content-security-policy': policy,
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-cache',
    vary: 'accept, accept-encoding, origin, x-forwarded-prefix',
    etag,
    ...(body === zipped && { 'content-encoding': 'gzip' }),
  })
  response.end(isKnown ? undefined : body)
}

/** The way from a page to the server's root. It is relative, so it holds under any path that a proxy takes off. */
function rootFrom({ request, url }: RouteCall): string {
  const prefix = String(request.headers['x-forwarded-prefix'])
  // Both `/saves` and `/saves/` may arrive as `/`, and no relative link suits both.
  if (url.pathname === '/' && PLAIN_PATH.test(prefix)) return prefix.replace(/\/?$/, '/')
  return '../'.repeat(url.pathname.split('/').length - 2) || './'
}

async function sendPage(call: RouteCall, folder: string, policy: string, isDev = false): Promise<void> {
  const { plain: template } = await load(`${folder}/index.html`)
  const html = String(template).replaceAll('="./', `="${rootFrom(call)}${folder}/`)
  // Asking the server would log a 404 in the console of everyone else.
  const plain = Buffer.from(isDev ? html.replace('<html', '<html data-dev') : html)
  send(call, 'text/html', { plain, etag: etagOf(plain) }, policy)
}

async function sendFile(call: RouteCall): Promise<void> {
  const [file] = call.parameters
  send(call, TYPES[extname(file)], await load(file), NOTHING_ELSE)
}

const page = (path: Route['path'], handle: Route['handle']): Route => ({ method: 'GET', path, isPublic: true, handle })

/** The explorer and GraphiQL. They hold no data, so they need no API key. */
export const pageRoutes = (isDev: boolean): Route[] => [
  page(A_VIEW, (call) => sendPage(call, 'explorer', EXPLORER_POLICY, isDev)),
  page(/^\/graphql\/?$/, (call) => sendPage(call, 'graphiql', GRAPHIQL_POLICY)),
  page(/^\/((?:explorer|graphiql)\/[\w-][\w.-]*\.(?:m?js|css|svg))$/, sendFile),
  {
    ...page(/^(?!\/api\/)/, (call) => {
      call.response.statusCode = 404
      return sendPage(call, 'explorer', EXPLORER_POLICY, isDev)
    }),
    isFallback: true,
  },
]
