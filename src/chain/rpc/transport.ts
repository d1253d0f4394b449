import { NodeFault } from './faults'

export interface RpcError {
  code: number
  message: string
  data?: unknown
}

export interface Reply {
  id?: number | null
  result?: unknown
  error?: RpcError
  /** Of a notification. */
  method?: string
  params?: { result?: unknown }
}

export interface TransportEvents {
  onNotification(method: string, result: unknown): void
  onFault(fault: NodeFault): void
}

/** Carries messages to one node. It never retries, and once closed it stays closed. */
export interface Transport {
  /** How many messages may be unanswered without being rude. */
  readonly capacity: number
  /** Grows whenever the node is heard. */
  readonly bytesHeard: number
  /** Sends calls with ids from `firstId`. A refusal of the whole message comes as one reply with no id. */
  exchange(body: string, firstId: number, count: number): Promise<Reply[]>
  close(): void
}

/** Above any node's own limit, and below the longest string that Node.js can make. */
export const LONGEST_REPLY = 400 * 2 ** 20

export function parseReplies(text: string): Reply[] {
  try {
    const parsed: unknown = JSON.parse(text)
    const replies = (Array.isArray(parsed) ? parsed : [parsed]) as Reply[]
    if (replies.length > 0 && replies.every(isReply)) return replies
  } catch {
    // Reported below, without the text, which may quote a key.
  }
  throw new NodeFault('protocol', 'its answer is not JSON-RPC')
}

function isReply(reply: Reply | null): boolean {
  return reply?.result !== undefined || typeof reply?.error?.code === 'number' || typeof reply?.method === 'string'
}
