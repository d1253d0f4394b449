import type { IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import ipaddr from 'ipaddr.js'
import { LRUCache } from 'lru-cache'
import { LimitError } from '../../request/limit-error'
import type { Limits } from '../settings'

type Address = ipaddr.IPv4 | ipaddr.IPv6

/** A client may spend this many seconds' requests at once. */
const BURST_SECONDS = 2
const MOST_CLIENTS = 100_000

/** Some proxies add the port: `203.0.113.7:51234`, `[2001:db8::7]:51234`. */
function parseAddress(text = ''): Address | undefined {
  const bare = text.trim().replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3')
  return ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined
}

export function isLoopback(address: string): boolean {
  return parseAddress(address)?.range() === 'loopback'
}

/** One subscriber to IPv6 commands a whole /64. */
function clientAt(address: Address | undefined): string {
  return address instanceof ipaddr.IPv6 ? address.parts.slice(0, 4).join(':') : String(address)
}

/** Tells clients apart by address, and holds each to its share of connections and requests. */
export class Clients {
  private readonly proxies: [Address, number][]
  private readonly peers = new WeakMap<Socket, { client: string; isProxy: boolean }>()
  private readonly connections = new Map<string, number>()
  private readonly allowances = new LRUCache<string, { requests: number; at: number }>({
    maxSize: MOST_CLIENTS,
    sizeCalculation: () => 1,
  })

  constructor(
    private readonly limits: Limits,
    trustedProxies: string[],
    private readonly now = () => performance.now(),
  ) {
    this.proxies = trustedProxies.map((text) => {
      if (text.includes('/')) return ipaddr.parseCIDR(text)
      const address = ipaddr.process(text)
      return [address, address.kind() === 'ipv4' ? 32 : 128]
    })
  }

  /** Counts a new socket, unless it is a proxy's, which carries many clients. Gives the refusal, if any. */
  connect(socket: Socket): LimitError | undefined {
    if (!this.limits.connectionsPerClient) return undefined
    const { client, isProxy } = this.peerOf(socket)
    return isProxy ? undefined : this.hold(client, socket)
  }

  clientOf(request: IncomingMessage): string {
    const peer = this.peerOf(request.socket)
    return (peer.isProxy && this.forwardedClient(request)) || peer.client
  }

  /** Counts a request, and behind a proxy the connection that it takes until `exchange` closes. Gives its client. */
  admit(request: IncomingMessage, exchange: NodeJS.EventEmitter, client = this.clientOf(request)): string {
    this.spend(client)
    const isHeld = this.limits.connectionsPerClient && this.peerOf(request.socket).isProxy
    const refusal = isHeld ? this.hold(client, exchange) : undefined
    if (refusal) throw refusal
    return client
  }

  /** Counts one request, over HTTP or a socket. */
  spend(client: string): void {
    const rate = this.limits.requestsPerSecond
    if (!rate) return
    const [now, most] = [this.now(), rate * BURST_SECONDS]
    let allowance = this.allowances.get(client)
    if (!allowance) this.allowances.set(client, (allowance = { requests: most, at: now }))
    allowance.requests = Math.min(most, allowance.requests + ((now - allowance.at) * rate) / 1000)
    allowance.at = now
    if (allowance.requests < 1)
      throw new LimitError('requestsPerSecond', this.limits, 'Too many requests', 'Wait a second, then try again.')
    allowance.requests--
  }

  private hold(client: string, until: NodeJS.EventEmitter): LimitError | undefined {
    const open = this.connections.get(client) ?? 0
    if (open >= this.limits.connectionsPerClient)
      return new LimitError(
        'connectionsPerClient',
        this.limits,
        'Too many connections',
        'Put subscriptions on one socket.',
      )
    this.connections.set(client, open + 1)
    until.once('close', () => {
      const left = this.connections.get(client)! - 1
      if (left > 0) this.connections.set(client, left)
      else this.connections.delete(client)
    })
    return undefined
  }

  private peerOf(socket: Socket) {
    let peer = this.peers.get(socket)
    if (!peer) {
      const address = parseAddress(socket.remoteAddress)
      this.peers.set(socket, (peer = { client: clientAt(address), isProxy: this.isProxy(address) }))
    }
    return peer
  }

  /** The last hop that is not ours. What stands before it is the client's own claim. */
  private forwardedClient(request: IncomingMessage): string | undefined {
    for (const hop of String(request.headers['x-forwarded-for'] ?? '')
      .split(',')
      .reverse()) {
      const address = parseAddress(hop)
      if (!this.isProxy(address)) return address && clientAt(address)
    }
    return undefined
  }

  private isProxy(address: Address | undefined): boolean {
    return this.proxies.some(([network, bits]) => address?.kind() === network.kind() && address.match(network, bits))
  }
}
