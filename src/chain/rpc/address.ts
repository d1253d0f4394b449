import { unescape } from 'node:querystring'
import { UserError } from '../../errors'
import type { NodeSettings } from '../settings'

const PROTOCOLS = ['ws:', 'wss:', 'http:', 'https:']
/** Shorter pieces of a URL are no keys, and hiding them would garble messages. */
const SHORTEST_SECRET = 4

/** Where an endpoint is and how to get in. Only `label` is fit to be shown. */
export class EndpointAddress {
  readonly headers: Record<string, string> = {}
  readonly isSocket: boolean
  /** Without user and password, which travel as a header. */
  readonly url: URL
  private readonly secrets: string[]

  /** A key may stand anywhere after the host, so the label ends there. */
  constructor(
    url: URL,
    readonly label: string,
    { headers, hostHeaders }: Pick<NodeSettings, 'headers' | 'hostHeaders'>,
  ) {
    const [user, password] = [unescape(url.username), unescape(url.password)]
    if (user || password) this.headers.authorization = `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`
    const ofHost = Object.entries(hostHeaders).filter(([host]) => [url.host, url.hostname].includes(host.toLowerCase()))
    for (const table of [headers, ...ofHost.map(([, table]) => table)]) {
      for (const [name, value] of Object.entries(table)) this.headers[name.toLowerCase()] = value
    }
    this.isSocket = url.protocol.startsWith('ws')
    this.url = Object.assign(new URL(url), { username: '', password: '', hash: '' })

    const inQuery = url.search.split(/[?&]/).map((pair) => pair.slice(pair.indexOf('=') + 1))
    const inUrl = [url.username, url.password, ...url.pathname.split('/'), ...inQuery]
    const inHeaders = Object.values(this.headers).flatMap((value) => [value, value.split(' ').at(-1)!])
    this.secrets = [...inUrl, ...inUrl.map((piece) => unescape(piece)), ...inHeaders]
      .filter((secret) => secret.length >= SHORTEST_SECRET)
      .sort((a, b) => b.length - a.length)
  }

  /** For text from the other side: a gateway may quote the key that it refuses. */
  redact(text: string): string {
    return this.secrets.reduce((safe, secret) => safe.replaceAll(secret, '***'), text)
  }

  /** Whether a URL is this endpoint's, credentials aside. */
  matches(url: URL): boolean {
    const place = ({ origin, pathname }: URL) => origin + pathname.replace(/\/+$/, '')
    return place(url) === place(this.url)
  }
}

export function parseEndpoints(urls: string[], settings: NodeSettings): EndpointAddress[] {
  if (urls.length === 0) throw new UserError('BAD_RPC_URL', 'No node is named. Give --rpc ws://127.0.0.1:9944.')
  const distinct = new Map<string, URL>()
  urls.forEach((text, index) => {
    const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined
    if (url && PROTOCOLS.includes(url.protocol)) return void distinct.set(url.href, url)
    const which = urls.length > 1 ? `URL ${index + 1} of --rpc` : 'The URL of --rpc'
    const fault = /^\s*(ws|http)s?:\/\//i.test(text)
      ? 'has a malformed host or port'
      : 'must start with ws://, wss://, http:// or https://'
    throw new UserError('BAD_RPC_URL', `${which} ${fault}. An example: ws://127.0.0.1:9944`)
  })
  const uses = new Map<string, number>()
  return [...distinct.values()].map((url) => {
    const use = (uses.get(url.origin) ?? 0) + 1
    uses.set(url.origin, use)
    return new EndpointAddress(url, use > 1 ? `${url.origin}#${use}` : url.origin, settings)
  })
}
