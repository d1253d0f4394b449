import type { Hex } from '../chain/chain'
import { parseEndpoints, type EndpointAddress } from '../chain/rpc/address'
import type { Caller } from '../chain/rpc/connection'
import { Endpoint } from '../chain/rpc/endpoint'
import { NodeFault } from '../chain/rpc/faults'
import { readKeyPage, readValues } from '../chain/rpc/read-state'
import { RecentHeaders } from '../chain/rpc/recent-headers'
import { nodeSettings, type NodeSettings, type NodeSource } from '../chain/settings'
import { Wakeup } from '../async/wakeup'
import { UserError } from '../errors'
import type { WatchedNode } from './watched-node'

/** A monitoring tool would rather hear of a hung node than hang with it. */
const DEADLINE = 10_000

export function watchEndpoints({ rpc, ...rest }: NodeSource, isQuiet: boolean): WatchedNode[] {
  const settings = nodeSettings.strip().parse(rest)
  return parseEndpoints(rpc, settings).map((address) => new WatchedEndpoint(address, settings, isQuiet))
}

class WatchedEndpoint implements WatchedNode {
  onChange = () => {}
  readonly label: string
  private readonly endpoint: Endpoint
  private readonly changed = new Wakeup()

  constructor(
    private readonly address: EndpointAddress,
    { timeout, pollInterval }: NodeSettings,
    isQuiet: boolean,
  ) {
    this.label = address.label
    this.endpoint = new Endpoint(address, {
      headers: new RecentHeaders(),
      timeout: timeout * 1000,
      pollInterval: pollInterval * 1000,
      isQuiet,
      confirm: async (connection, hash) => (await connection.call('chain_getHeader', [hash])) !== null,
      onChange: () => {
        this.changed.wake()
        this.onChange()
      },
    })
  }

  get live() {
    return this.endpoint.live
  }

  matches(url: URL): boolean {
    return this.address.matches(url)
  }

  request<Result>(method: string, params?: unknown[]): Promise<Result> {
    return this.ask((connection) => connection.call<Result>(method, params))
  }

  storage(keys: Hex[], at: Hex) {
    return this.ask((connection) => readValues(connection, keys, at))
  }

  async *keys(prefix: Hex, at: Hex, after?: Hex): AsyncIterable<Hex[]> {
    for (;;) {
      const { keys, isLast } = await this.ask((connection) => readKeyPage(connection, prefix, at, after))
      after = keys.at(-1)
      if (keys.length > 0) yield keys
      if (isLast) return
    }
  }

  close(): void {
    this.endpoint.close()
    this.changed.wake()
  }

  private async ask<Result>(read: (connection: Caller) => Promise<Result>): Promise<Result> {
    const { endpoint } = this
    const unavailable = (why = 'the connection is lost') =>
      new UserError('NODE_UNAVAILABLE', `The node at ${this.label} does not answer: ${this.address.redact(why)}.`)
    const attempt = async () => {
      if (endpoint.isUntried) await this.changed.wait()
      if (!endpoint.live) throw unavailable(endpoint.lastFault)
      return endpoint.live.sideLine.backUp(endpoint.live.connection, read)
    }
    let timer: NodeJS.Timeout | undefined
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(unavailable(`it has taken ${DEADLINE / 1000} s`)), DEADLINE)
    })
    try {
      return await Promise.race([attempt(), late])
    } catch (error) {
      throw error instanceof NodeFault ? unavailable(error.message) : error
    } finally {
      clearTimeout(timer)
    }
  }
}
