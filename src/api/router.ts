import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { inSpareTime } from '../async/spare-time'
import { UserError } from '../errors'
import type { Route } from '../request/route'
import { ApiKeys } from './access/api-keys'
import { Clients } from './access/clients'
import { allowOrigin, answerPreflight, checkOrigin, checkSameOrigin, mutationRefusal } from './access/origins'
import type { Caching } from './caching'
import { shuttingDown } from './errors'
import { Exchanges } from './exchanges'
import type { Executor } from './execution/executor'
import type { Lifetime } from './execution/request-context'
import type { ApiSettings, Limits } from './settings'
import { Channels } from './transports/channels'
import { checkBodySize, readBody } from './transports/body'
import { notAllowed, sendFailure, serveGraphql } from './transports/http'
import { refuseSocket, webSocketAcceptor } from './transports/websocket'

const GRAPHQL = /^\/graphql\/?(\?|$)/
const PROBE = /^\/(healthz|readyz)$/

/** A browser gets GraphiQL at `/graphql`, and the explorer at an unknown path. */
function wantsPage({ method, url, headers }: IncomingMessage): boolean {
  return method === 'GET' && !!headers.accept?.startsWith('text/html') && !/[?&](query|extensions)=/.test(url!)
}

function parametersOf({ path }: Route, pathname: string): string[] | undefined {
  if (typeof path === 'string') return path === pathname ? [] : undefined
  return path.exec(pathname)?.slice(1)
}

/** Checks who is asking, and hands each request to its transport or route. */
export class Router {
  private readonly channels = new Channels()
  private readonly exchanges = new Exchanges()
  private readonly limits: Limits
  private readonly keys: ApiKeys
  private readonly clients: Clients
  private readonly acceptWebSocket: ReturnType<typeof webSocketAcceptor>
  private isStopping = false

  constructor(
    private readonly executor: Executor,
    private readonly routes: Route[],
    private readonly api: ApiSettings,
    private readonly caching: Caching,
  ) {
    this.limits = executor.limits
    this.keys = new ApiKeys(api.keys)
    this.clients = new Clients(this.limits, api.trustedProxies)
    this.acceptWebSocket = webSocketAcceptor(executor, this.channels)
  }

  /** Whether the socket may go on to speak HTTP. */
  connect(socket: Socket): boolean {
    const refusal = this.clients.connect(socket)
    if (refusal) refuseSocket(socket, refusal, this.limits)
    return !refusal
  }

  async request(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const lifetime = this.exchanges.open(request.socket, response, this.clients.clientOf(request))
    try {
      allowOrigin(request, response, this.api)
      if (this.isStopping) throw shuttingDown()
      if (!PROBE.test(request.url!)) this.clients.admit(request, response, lifetime.client)
      checkBodySize(request, this.limits)
      if (request.method !== 'OPTIONS' && GRAPHQL.test(request.url!) && !wantsPage(request)) {
        this.keys.check(this.keys.offeredBy(request))
        await serveGraphql(
          request,
          response,
          lifetime,
          this.executor,
          this.channels,
          this.caching,
          mutationRefusal(request, this.api),
        )
      } else await this.serveRoute(request, response, lifetime)
    } catch (error) {
      if (!request.socket.destroyed) sendFailure(response, error, this.limits)
    }
    if (response.writableLength > response.writableHighWaterMark && !response.closed) {
      const closed = new Promise((resolve) => response.once('close', resolve))
      this.executor.backlog.hold(response, () => response.writableLength, { drop: () => response.destroy() }, closed)
    }
  }

  async upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    // Node has let go of the socket, and a client may reset it during the wait.
    socket.on('error', () => {})
    // Subscribers come back by the thousand, and must not hold up reads.
    await inSpareTime()
    if (socket.destroyed) return
    try {
      if (this.isStopping) throw shuttingDown()
      if (!GRAPHQL.test(request.url!)) throw new UserError('NOT_FOUND', 'The WebSocket is at /graphql.')
      checkOrigin(request, this.api)
      this.acceptWebSocket(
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
    this.channels.leaveAll()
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
    if (!request.url!.startsWith('/')) throw new UserError('BAD_REQUEST', 'A request’s path starts with a slash.')
    const host = `http://${request.headers.host}`
    const url = new URL((URL.canParse(host) ? new URL(host).origin : 'http://localhost') + request.url)
    const matching = this.routes.filter((route) => parametersOf(route, url.pathname))
    const proper = matching.filter(({ isFallback }) => !isFallback)
    const onPath = proper.length === 0 && wantsPage(request) ? matching : proper
    const method = request.method === 'HEAD' ? 'GET' : request.method
    const route = onPath.find((each) => each.method === method)
    if (method === 'OPTIONS' ? onPath.some((each) => each.isSameOriginOnly) : route?.isSameOriginOnly)
      checkSameOrigin(request, this.api)
    if (method === 'OPTIONS') return answerPreflight(request, response)
    if (!route) {
      if (onPath.length > 0) throw notAllowed(response, [...new Set(onPath.map(({ method }) => method))].join(', '))
      throw new UserError('NOT_FOUND', `Nothing is at ${url.pathname}. The API is at /graphql.`)
    }
    if (!route.isPublic) this.keys.check(this.keys.offeredBy(request))
    response.setHeader('x-content-type-options', 'nosniff')
    await route.handle({
      request,
      response,
      url,
      parameters: parametersOf(route, url.pathname)!,
      context: this.executor.contextFor(lifetime, { kind: String(route.path), isBulky: route.isBulky }),
      body: () => readBody(request, this.limits),
      cacheControl: (isFinal) => this.caching.controlOfTagged(isFinal),
    })
  }
}
