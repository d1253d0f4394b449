import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { inSpareTime } from '../async/spare-time'
import { UserError } from '../errors'
import type { PlainCall, Route } from '../request/route'
import { ApiKeys } from './access/api-keys'
import { Clients } from './access/clients'
import { allowOrigin, answerPreflight, checkOrigin, checkSameOrigin, mutationRefusal } from './access/origins'
import { explain, shuttingDown } from './errors'
import { Exchanges } from './exchanges'
import type { Lifetime } from './execution/request-context'
import type { ApiSettings, Limits } from './settings'
import { checkBodySize, readBody } from './transports/body'
import { notAllowed, refuseRequest, refuseSocket } from './transports/refusals'
import type { Admission } from './transports/socket-session'

const GRAPHQL = /^\/graphql\/?(\?|$)/
const PROBE = /^\/(healthz|readyz)(\?|$)/

export type RoutedCall = PlainCall & { lifetime: Lifetime }

/** What stands at `/graphql`. Its clients have been let in. */
export interface GraphqlEndpoint {
  serve(request: IncomingMessage, response: ServerResponse, lifetime: Lifetime, noMutations?: UserError): Promise<void>
  accept(request: IncomingMessage, socket: Duplex, head: Buffer, admission: Admission): void
  /** Counts what a slow client has yet to take of any answer. */
  hold(response: ServerResponse): void
  /** Sends subscribers away. */
  dismiss(): void
}

/** What one server offers: the API, or a monitor by itself. */
export interface Site {
  routes: Route<RoutedCall>[]
  graphql?: GraphqlEndpoint
  /** The message for a path that has no route. */
  nothingAt(path: string): string
  bodyOfRefusal(error: UserError): object
}

/** A browser gets GraphiQL at `/graphql`, and the explorer at an unknown path. */
function wantsPage({ method, url, headers }: IncomingMessage): boolean {
  const isRead = method === 'GET' || method === 'HEAD'
  return isRead && !!headers.accept?.startsWith('text/html') && !/[?&](query|extensions)=/.test(url!)
}

function parametersOf({ path }: Route<RoutedCall>, pathname: string): string[] | undefined {
  if (typeof path === 'string') return path === pathname ? [] : undefined
  return path.exec(pathname)?.slice(1)
}

/** Checks who is asking, and hands each request to its transport or route. */
export class Router {
  private readonly exchanges = new Exchanges()
  private readonly keys: ApiKeys
  private readonly clients: Clients
  private isStopping = false

  constructor(
    private readonly site: Site,
    private readonly api: ApiSettings,
    private readonly limits: Limits,
  ) {
    this.keys = new ApiKeys(api.keys)
    this.clients = new Clients(limits, api.trustedProxies)
  }

  /** Whether the socket may go on to speak HTTP. */
  connect(socket: Socket): boolean {
    const refusal = this.clients.connect(socket)
    if (refusal) refuseSocket(socket, refusal, this.limits)
    return !refusal
  }

  async request(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { graphql } = this.site
    const lifetime = this.exchanges.open(request.socket, response, this.clients.clientOf(request))
    try {
      allowOrigin(request, response, this.api)
      if (this.isStopping) throw shuttingDown()
      if (!PROBE.test(request.url!)) this.clients.admit(request, response, lifetime.client)
      checkBodySize(request, this.limits)
      if (graphql && request.method !== 'OPTIONS' && GRAPHQL.test(request.url!) && !wantsPage(request)) {
        this.keys.check(this.keys.offeredBy(request))
        await graphql.serve(request, response, lifetime, mutationRefusal(request, this.api))
      } else await this.serveRoute(request, response, lifetime)
    } catch (failure) {
      if (request.socket.destroyed) return
      const error = explain(failure, this.limits)
      refuseRequest(response, error, this.site.bodyOfRefusal(error))
    }
    if (response.writableLength > response.writableHighWaterMark && !response.closed) graphql?.hold(response)
  }

  async upgrade(graphql: GraphqlEndpoint, request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    // Node has let go of the socket, and a client may reset it during the wait.
    socket.on('error', () => {})
    // Subscribers come back by the thousand, and must not hold up reads.
    await inSpareTime()
    if (socket.destroyed) return
    try {
      if (this.isStopping) throw shuttingDown()
      if (!GRAPHQL.test(request.url!)) throw new UserError('NOT_FOUND', 'The WebSocket is at /graphql.')
      checkOrigin(request, this.api)
      graphql.accept(
        request,
        socket,
        head,
        this.admissionFor(
          this.clients.admit(request, socket),
          this.keys.offeredBy(request),
          mutationRefusal(request, this.api),
        ),
      )
    } catch (error) {
      refuseSocket(socket, error, this.limits)
    }
  }

  stop(): void {
    this.isStopping = true
    this.dismiss()
  }

  /** Sends subscribers away and cuts waits short. Requests that are under way still get their answers. */
  dismiss(): void {
    this.site.graphql?.dismiss()
    this.exchanges.hurry()
  }

  private admissionFor(client: string, keysInRequest: string[], refusal?: UserError) {
    return {
      client,
      mutationRefusal: refusal,
      authenticate: (keys: string[]) => this.keys.check([...keysInRequest, ...keys]),
      spendRequest: () => this.clients.spend(client),
    }
  }

  private async serveRoute(request: IncomingMessage, response: ServerResponse, lifetime: Lifetime): Promise<void> {
    response.setHeader('x-content-type-options', 'nosniff')
    if (!request.url!.startsWith('/')) throw new UserError('BAD_REQUEST', 'A request’s path starts with a slash.')
    const host = `http://${request.headers.host}`
    const url = new URL((URL.canParse(host) ? new URL(host).origin : 'http://localhost') + request.url)
    const matching = this.site.routes.filter((route) => parametersOf(route, url.pathname))
    const proper = matching.filter(({ isFallback }) => !isFallback)
    const onPath = proper.length === 0 && wantsPage(request) ? matching : proper
    const method = request.method === 'HEAD' ? 'GET' : request.method
    const route = onPath.find((each) => each.method === method)
    if (method === 'OPTIONS' ? onPath.some((each) => each.isSameOriginOnly) : route?.isSameOriginOnly)
      checkSameOrigin(request, this.api)
    if (method === 'OPTIONS') return answerPreflight(request, response)
    if (!route) {
      if (onPath.length === 0) throw new UserError('NOT_FOUND', this.site.nothingAt(url.pathname))
      const methods = [...new Set(onPath.map(({ method }) => method))].join(', ')
      throw notAllowed(response, methods.replace('GET', 'GET, HEAD'), `This route takes ${methods}.`)
    }
    if (!route.isPublic) this.keys.check(this.keys.offeredBy(request))
    await route.handle({
      request,
      response,
      url,
      parameters: parametersOf(route, url.pathname)!,
      lifetime,
      body: () => readBody(request, this.limits),
    })
  }
}
