import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { join } from 'node:path'
import { WebSocketServer, type WebSocket } from 'ws'
import type { Heads, Hex } from '../../src/chain/chain'
import { NodeRefusal } from '../../src/chain/errors'
import { loadHashers } from '../../src/chain/hashers'
import { loadRecording } from '../../src/chain/recording/load'
import { Playhead } from '../../src/chain/recording/playhead'
import type { RecordedBlock, Recording, Step } from '../../src/chain/recording/recording'
import { rpcMethods, type RpcMethods } from '../../src/chain/recording/rpc-methods'
import { trueTrieOf } from './recorded-tries'

export type { Recording }

/** The path of a small recording: `studio`, `random`, `hidden`, `release-2021`, `release-2022` or `release-2023`. */
export function fixture(name: string): string {
  return join(__dirname, name === 'studio' ? '../../recordings' : '../fixtures', `${name}.jsonl.gz`)
}

/** The answer to `state_getReadProof`. */
export interface ReadProof {
  at: Hex
  proof: Hex[]
}

/** These may be changed while the node runs, through `node.faults`. */
export interface Faults {
  /** Milliseconds added to each reply and notification. */
  latency?: number
  /** Leaves a message unanswered if it holds more calls than this, as over a link that is too slow for it. */
  stallAbove?: number
  /** Discards state this far below the finalized head, and that of dead forks. */
  prune?: number
  /** The longest reply, in bytes. */
  maxResponse?: number
  /** Closes the connection in place of a longer reply, as nodes of 2021 do. */
  closeOver?: number
  /** Does so without the WebSocket's code for it, as a proxy may. */
  closesAbruptly?: boolean
  /** Turns away any other `Host`, as a node without `--rpc-cors` does. */
  onlyHost?: string
  /** The most calls in one batch. 0 refuses batches. */
  maxBatch?: number
  /** Refuses this many of the next messages as over the rate limit. */
  throttle?: number
  /** Seconds, sent with each HTTP 429. */
  retryAfter?: number
  /** Has no `state_getReadProof`, as some gateways have not. */
  noProofs?: boolean
  /** Answers a message that calls this method with HTTP 501, as a gateway with a list of methods may. */
  barred?: string
  /** Gives another result in place of any method's true one, as a lying node would. */
  tamper?: (method: string, result: any, params: any[]) => unknown
  /** Keeps sockets open, and sends nothing. */
  mute?: boolean
  /** Turns away, with HTTP 401, whoever fails this. */
  admits?: (request: IncomingMessage) => boolean
}

export interface TestNodeOptions extends Faults {
  /** Starts at the first best block of this height, for `next` to go on from. Left out, all is there. */
  from?: number
  /** Each best block is final at once. For recordings without forks. */
  instantFinality?: boolean
  port?: number
  /** More methods, or other answers. Throw a `NodeRefusal` for an error. */
  methods?: RpcMethods
}

export type TestNode = Awaited<ReturnType<typeof startTestNode>>

interface Subscription {
  socket: WebSocket
  method: string
  /** What to tell now, if it is news. */
  read(): unknown
  told?: string
}

const HOST_REFUSED = 'Provided Host header is not whitelisted.\n'
const recordings = new Map<string, Promise<Recording>>()
const refusal = (code: number, reason: string) => new NodeRefusal(code, reason, 'The test node')
const noSuchMethod = () => refusal(-32601, 'Method not found')
const failure = (id: unknown, code: number, message: string) =>
  JSON.stringify({ jsonrpc: '2.0', id, error: { code, message } })

/** A result that is already JSON. */
class JsonText {
  constructor(readonly text: string) {}
}

/** Long hex has nothing to escape, and looking for it would be much of the node's work. */
function jsonOf(result: unknown): string {
  if (result instanceof JsonText) return result.text
  return typeof result === 'string' && result.startsWith('0x') ? `"${result}"` : JSON.stringify(result ?? null)
}

class InstantlyFinal extends Playhead {
  override get step(): Step {
    return { best: super.step.best, finalized: super.step.best }
  }
}

/** Serves a recording over WebSocket and HTTP, as a node would. `recording` has the true storage at any block. */
export async function startTestNode(source: string | Recording, options: TestNodeOptions = {}) {
  if (typeof source === 'string' && !recordings.has(source)) recordings.set(source, loadRecording(source))
  const recording = typeof source === 'string' ? await recordings.get(source)! : source
  await loadHashers()
  const faults: Faults = { ...options }
  const playhead = new (options.instantFinality ? InstantlyFinal : Playhead)(recording)
  const playFrom = (height: number) => {
    const position = recording.steps.findIndex(({ best }) => best.height === height)
    if (position < 0) throw new Error(`The recording has no best block of height ${height}.`)
    playhead.position = position
  }
  if (options.from !== undefined) playFrom(options.from)

  const isDead = (block: RecordedBlock) => {
    const { finalized } = playhead.step
    const height = Math.min(block.height, finalized.height)
    return recording.ancestor(block, height) !== recording.ancestor(finalized, height)
  }
  const hasState = (block: RecordedBlock) =>
    faults.prune === undefined || (!isDead(block) && block.height >= playhead.step.finalized.height - faults.prune)
  const reads = rpcMethods(playhead, hasState)
  const readProof = (keys: Hex[], hash?: Hex | null): ReadProof => {
    // Refuses a block that is unknown or pruned, as any read of state does.
    reads.state_getRuntimeVersion(hash)
    const block = hash ? recording.block(hash) : playhead.step.best
    const trie = trueTrieOf(recording, block)
    if (!trie) throw noSuchMethod()
    return { at: block.hash, proof: trie.readProof(keys) }
  }
  // Finality comes first, as on a node.
  const topics: Record<string, [notification: string, read: (...params: any[]) => unknown]> = {
    chain_subscribeFinalizedHeads: ['chain_finalizedHead', () => playhead.step.finalized.header],
    chain_subscribeNewHeads: ['chain_newHead', () => playhead.step.best.header],
    state_subscribeRuntimeVersion: ['state_runtimeVersion', () => playhead.step.best.runtime.version],
    state_subscribeStorage: ['state_storage', (keys) => (reads.state_queryStorageAt(keys) as unknown[])[0]],
  }
  const subscriptions = new Map<string, Subscription>()
  const bodies = new Map<Hex, JsonText>()
  const isOffered = (method: string) => !(faults.noProofs && method === 'state_getReadProof')
  const methods: RpcMethods = {
    ...reads,
    state_getStorageAt: reads.state_getStorage,
    state_getKeys: (prefix, hash) => reads.state_getKeysPaged(prefix, Infinity, null, hash),
    state_getReadProof: readProof,
    system_name: () => 'test-node',
    system_version: () => '1.2.3',
    rpc_methods: () => ({ methods: [...Object.keys(methods), ...Object.keys(topics)].filter(isOffered).sort() }),
    chain_getBlock: (hash) => {
      const block = playhead.find(hash)
      if (block && isDead(block)) return null
      return (block && bodies.get(hash)) ?? reads.chain_getBlock(hash)
    },
    ...Object.fromEntries(
      Object.keys(topics).map((name) => [name.replace('_sub', '_unsub'), (id: string) => subscriptions.delete(id)]),
    ),
    ...options.methods,
  }

  /** How often each method was called, and how many messages brought the calls. */
  const stats = { calls: {} as Record<string, number>, messages: 0 }
  const later = (send: () => void) => {
    if (faults.mute) return
    if (faults.latency) setTimeout(send, faults.latency)
    else send()
  }
  const notify = () => {
    for (const [method] of Object.values(topics)) {
      for (const [id, subscription] of subscriptions) {
        if (subscription.method !== method) continue
        const text = JSON.stringify({
          jsonrpc: '2.0',
          method,
          params: { subscription: id, result: subscription.read() },
        })
        if (text !== subscription.told) later(() => subscription.socket.send(text))
        subscription.told = text
      }
    }
  }
  let subscribed = 0
  const run = (method: string, params: unknown[], socket?: WebSocket) => {
    stats.calls[method] = (stats.calls[method] ?? 0) + 1
    if (Object.hasOwn(methods, method) && isOffered(method)) {
      const result = methods[method](...params)
      return faults.tamper ? faults.tamper(method, result, params) : result
    }
    if (!socket || !Object.hasOwn(topics, method)) throw noSuchMethod()
    const [notification, read] = topics[method]
    subscriptions.set(`s${++subscribed}`, { socket, method: notification, read: () => read(...params) })
    return `s${subscribed}`
  }
  const answer = (text: string, isThrottled: boolean, socket?: WebSocket): string => {
    const { maxResponse = 15 * 2 ** 20, maxBatch = Infinity } = faults
    const one = ({ id, method, params }: any) => {
      if (isThrottled) return failure(id, -32999, 'RPC rate limit exceeded')
      try {
        const reply = `{"jsonrpc":"2.0","id":${jsonOf(id)},"result":${jsonOf(run(method, params ?? [], socket))}}`
        return reply.length > maxResponse ? failure(id, -32008, 'Response is too big') : reply
      } catch (error) {
        return error instanceof NodeRefusal ? failure(id, error.rpcCode, error.reason) : failure(id, -32603, `${error}`)
      }
    }
    const message = JSON.parse(text)
    if (!Array.isArray(message)) return one(message)
    if (maxBatch === 0) return failure(null, -32005, 'Batched requests are not supported by this server')
    if (message.length > maxBatch) return failure(null, -32010, 'The batch request was too large')
    const reply = `[${message.map(one).reverse()}]`
    return reply.length > maxResponse ? failure(null, -32011, 'The batch response was too large') : reply
  }
  const takeThrottle = () => {
    stats.messages++
    return Boolean(faults.throttle && faults.throttle--)
  }
  const isOverLimit = (reply: string) => reply.length > (faults.closeOver ?? Infinity)
  const isStranger = ({ headers }: IncomingMessage) => headers.host !== (faults.onlyHost ?? headers.host)

  const server = createServer(async (request, response) => {
    const body = await request.toArray().catch(() => undefined)
    if (!body || faults.mute) return
    if (faults.admits?.(request) === false) return void response.writeHead(401).end(`No entry for ${request.url}`)
    if (isStranger(request)) return void response.writeHead(403).end(HOST_REFUSED)
    if (faults.barred && Buffer.concat(body).includes(faults.barred)) return void response.writeHead(501).end()
    if (takeThrottle())
      return void response.writeHead(429, faults.retryAfter ? { 'retry-after': faults.retryAfter } : {}).end()
    const reply = answer(Buffer.concat(body).toString(), false)
    if (isOverLimit(reply)) return void response.destroy()
    later(() => response.setHeader('content-type', 'application/json').end(reply))
  })
  const connections = new Set<Socket>()
  server.on('connection', (socket) => connections.add(socket.on('close', () => connections.delete(socket))))
  const verifyClient = (
    { req }: { req: IncomingMessage },
    decide: (is: boolean, code?: number, why?: string) => void,
  ) => (isStranger(req) ? decide(false, 403, HOST_REFUSED) : decide(faults.admits?.(req) ?? true))
  new WebSocketServer({ server, verifyClient }).on('connection', (socket) => {
    socket.on('error', () => socket.terminate())
    socket.on('close', () => subscriptions.forEach((each, id) => each.socket === socket && subscriptions.delete(id)))
    socket.on('message', (bytes) => {
      const { mute, stallAbove } = faults
      if (mute || (stallAbove !== undefined && [JSON.parse(String(bytes))].flat().length > stallAbove)) return
      const before = subscribed
      const reply = answer(String(bytes), takeThrottle(), socket)
      if (isOverLimit(reply)) return faults.closesAbruptly ? socket.terminate() : socket.close(1009)
      // jsonrpsee answers a subscribe call in a batch twice.
      if (subscribed > before && reply.startsWith('['))
        for (const each of JSON.parse(reply)) if (subscriptions.has(each.result)) socket.send(JSON.stringify(each))
      later(() => socket.send(reply))
      if (subscribed > before) notify()
    })
  })
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening')
  const { port } = server.address() as AddressInfo
  const drop = () => connections.forEach((socket) => socket.destroy())
  const stop = async () => {
    const closed = new Promise((resolve) => server.close(resolve))
    drop()
    await closed
  }

  return {
    url: `ws://127.0.0.1:${port}`,
    httpUrl: `http://127.0.0.1:${port}`,
    recording,
    faults,
    stats,
    /** The true answer to `state_getReadProof`, whatever `noProofs` and `tamper` say. */
    readProof,
    get heads(): Heads {
      return playhead.heads
    },
    /** Plays the next block or finalized lines, forks included. */
    next(count = 1): Heads & { done: boolean } {
      for (; count > 0 && !playhead.isAtEnd; count--) {
        playhead.position++
        notify()
      }
      return { ...playhead.heads, done: playhead.isAtEnd }
    },
    /** Hashes the state and encodes the body of each block from this height on, as a node has both on disk. */
    workAhead(from: number) {
      for (const { height, hash } of recording.blocks.values()) {
        if (height < from) continue
        readProof([], hash)
        bodies.set(hash, new JsonText(JSON.stringify(reads.chain_getBlock(hash))))
      }
    },
    /** Goes to where `from` would start, and tells no subscriber. */
    playFrom,
    /** Cuts every connection. */
    drop,
    /** Ends every subscription without a word. */
    forgetSubscriptions: () => subscriptions.clear(),
    /** Stops listening, until `resume`. */
    stop,
    resume: async () => void (await once(server.listen(port, '127.0.0.1'), 'listening')),
    close: stop,
  }
}
