import { messageOf } from '../../errors'
import { NodeRefusal, Oversize } from '../errors'

/** The connection is lost or useless. Another endpoint, or this one later, may do. */
export class NodeFault extends Error {
  /** The connection was closed with word that a message was too long. */
  isOverSize = false
  /** The node does not let us in, and will not until somebody changes a setting. */
  isDenial = false

  constructor(
    readonly kind: 'connection' | 'timeout' | 'http' | 'protocol' | 'rate_limit',
    message: string,
    /** Milliseconds that the node asked us to stay away. */
    readonly retryAfter = 0,
  ) {
    super(message)
  }

  static from(error: unknown): NodeFault {
    return error instanceof NodeFault ? error : new NodeFault('protocol', messageOf(error))
  }
}

const LONGEST_RETRY_AFTER = 600_000
/** In the words of jsonrpsee, and of the servers of older nodes. */
const HOST_REFUSED = /host header is not whitelisted|connection host has been rejected/i

export function faultOfStatus(status: number, retryAfter: string | undefined, body = ''): NodeFault {
  const asked = /^\s*[\d.]+\s*$/.test(retryAfter ?? '')
    ? Number(retryAfter) * 1000
    : Date.parse(retryAfter ?? '') - Date.now()
  const wait = Math.min(Math.max(asked || 0, 0), LONGEST_RETRY_AFTER)
  if (status === 429) return new NodeFault('rate_limit', 'it limits our rate (HTTP 429)', wait)
  if (status !== 401 && status !== 403) return new NodeFault('http', `it answers with HTTP ${status}`, wait)
  const fault = new NodeFault('http', `it answers with HTTP ${status}; ${remedyForDenial(status, body)}`, wait)
  return Object.assign(fault, { isDenial: true })
}

function remedyForDenial(status: number, body: string): string {
  const cors = 'start the node with --rpc-cors all, without which it admits only the Host localhost at its own port'
  const key = 'check the key in its URL or in the [node] headers'
  if (HOST_REFUSED.test(body)) return cors
  return status === 401 || /key|token|auth/i.test(body) ? key : `${cors}, or for a gateway ${key}`
}

const REPLY_TOO_BIG = -32008
export const REQUEST_TOO_BIG = -32007
export const BATCH_REPLY_TOO_BIG = -32011

export type Meaning =
  /** Try again more slowly. */
  | 'rate_limit'
  /** Ask for less at once. */
  | 'too_big'
  /** The node had this state and has pruned it. */
  | 'discarded'
  /** The node has not heard of the block. */
  | 'unknown_block'
  /** The node does not have the method, or not in this form. */
  | 'unsupported'
  | 'other'

export function meaningOf(code: number, reason: string): Meaning {
  if (code === -32999 || code === -32009 || code === 429 || /rate.?limit|too many requests/i.test(reason))
    return 'rate_limit'
  if (code === REPLY_TOO_BIG || code === REQUEST_TOO_BIG || code === BATCH_REPLY_TOO_BIG) return 'too_big'
  if (/response (is|was) too (big|large)/i.test(reason)) return 'too_big'
  if (/state already discarded/i.test(reason)) return 'discarded'
  if (/unknown ?block|header was not found|block .*not found/i.test(reason)) return 'unknown_block'
  return code === -32601 || code === -32602 ? 'unsupported' : 'other'
}

export function refusedAs(error: unknown, meaning: Meaning): boolean {
  return error instanceof NodeRefusal && meaningOf(error.rpcCode, error.reason) === meaning
}

/** For a request of `count` keys. A node may also run out of memory for a long reply, and then gives no plain reason. */
export function oversizeOr(error: unknown, count: number): unknown {
  const isTooMuch = count > 1 && (refusedAs(error, 'too_big') || (count > 100 && refusedAs(error, 'other')))
  return isTooMuch ? new Oversize() : error
}

/** In place of the refusal that a node does not send where it closes the connection on a long reply. */
export class ReplyCut extends NodeRefusal {
  constructor(where: string) {
    super(REPLY_TOO_BIG, 'the call or its reply is too big, and the connection is lost each time', where)
  }
}

/** For a refusal that means `too_big`. */
export function remedyForSize(refusal: unknown): string {
  const raise = "Raise that node's --rpc-max-response-size"
  if (!(refusal instanceof ReplyCut)) return `${raise}.`
  return `The connection is lost each time. ${raise} (on an old node, --rpc-max-payload and --ws-max-out-buffer-capacity), or the limit of a proxy before it.`
}

/** One node lacks what was asked for. Unless it `isGone`, the node may only be behind. */
export class Missing extends Error {
  constructor(
    what: string,
    readonly isGone = false,
  ) {
    super(what)
  }
}
