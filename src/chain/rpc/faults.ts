import { NodeRefusal } from '../errors'

/** The connection is lost or useless. Another endpoint, or this one later, may do. */
export class NodeFault extends Error {
  constructor(
    readonly kind: 'connection' | 'timeout' | 'http' | 'protocol' | 'rate_limit',
    message: string,
    /** Milliseconds that the node asked us to stay away. */
    readonly retryAfter = 0,
  ) {
    super(message)
  }
}

const LONGEST_RETRY_AFTER = 600_000

export function faultOfStatus(status: number, retryAfter: string | undefined): NodeFault {
  const asked = /^\s*[\d.]+\s*$/.test(retryAfter ?? '')
    ? Number(retryAfter) * 1000
    : Date.parse(retryAfter ?? '') - Date.now()
  const wait = Math.min(Math.max(asked || 0, 0), LONGEST_RETRY_AFTER)
  if (status === 429) return new NodeFault('rate_limit', 'it limits our rate (HTTP 429)', wait)
  const hint = status === 401 || status === 403 ? '; check the key in its URL or in the [node] headers' : ''
  return new NodeFault('http', `it answers with HTTP ${status}${hint}`, wait)
}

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
  if (code === -32008 || code === REQUEST_TOO_BIG || code === BATCH_REPLY_TOO_BIG) return 'too_big'
  if (/response (is|was) too (big|large)/i.test(reason)) return 'too_big'
  if (/state already discarded/i.test(reason)) return 'discarded'
  if (/unknown ?block|header was not found|block .*not found/i.test(reason)) return 'unknown_block'
  return code === -32601 || code === -32602 ? 'unsupported' : 'other'
}

export function refusedAs(error: unknown, meaning: Meaning): boolean {
  return error instanceof NodeRefusal && meaningOf(error.rpcCode, error.reason) === meaning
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

/** Several blocks are too much to ask for together. */
export class Oversize extends Error {}
