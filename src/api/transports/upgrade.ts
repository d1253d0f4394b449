import { IncomingMessage } from 'node:http'

const IS_OFFERED = Symbol('an upgrade is offered')

/**
 * Node takes any request with `Upgrade` out of HTTP. Java's client and `curl --http2` offer `h2c` with ordinary
 * requests, and expect an ordinary answer.
 */
export class UpgradesToWebSocketOnly extends IncomingMessage {
  declare private [IS_OFFERED]: boolean | null

  get upgrade(): boolean {
    return !!this[IS_OFFERED] && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket')
  }

  set upgrade(isOffered: boolean | null) {
    this[IS_OFFERED] = isOffered
  }
}
