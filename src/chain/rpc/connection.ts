import { startOfText } from '../../cut-text'
import { BadReply, NodeRefusal } from '../errors'
import type { EndpointAddress } from './address'
import { meaningOf, NodeFault } from './faults'
import { HttpTransport } from './http-transport'
import { Pace } from './pace'
import { rpcCalls, rpcErrors } from './rpc-metrics'
import { expectedInstead } from './shapes'
import { SocketTransport } from './socket-transport'
import type { Reply, RpcError, Transport } from './transport'
import { Watchdog } from './watchdog'

export type Request = [method: string, params?: unknown[]]

/** What reading takes of a connection. */
export type Caller = Pick<Connection, 'address' | 'call' | 'batch'>

interface Call {
  request: Request
  resolve(result: unknown): void
  reject(error: Error): void
}

/** Calls that travel in one message, if the node allows. */
interface Job {
  calls: Call[]
  /** Prefetch: it gives way to other jobs, and where its reply is too big it fails, for its owner to ask for less. */
  isBulk: boolean
  /** It is merged with no other: it subscribes, or was split from a message that the node refused. */
  isAlone?: boolean
}

const LARGEST_MERGE = 100
/** jsonrpsee answers such a call in a batch twice: alone, and again in the batch. */
const SUBSCRIBES = /subscribe|AndWatch|_follow$/
/** Slots that prefetch leaves free, so that a read of storage goes out at once. */
const RESERVED_SLOTS = 4
/** A longer pause ends the connection, which frees its callers to turn to another endpoint. */
const LONGEST_PAUSE = 5000
const HTTP_ERRORS_FORGIVEN = 2

/** JSON-RPC with one node, within the limits that the node shows. Its first fault ends it, and rejects every call. */
export class Connection {
  onNotification: (method: string, result: unknown) => void = () => {}
  readonly ended: Promise<NodeFault>
  fault: NodeFault | undefined
  private end!: (fault: NodeFault) => void
  private readonly transport: Transport
  private readonly watchdog: Watchdog
  private readonly pace: Pace
  private readonly urgent: Job[] = []
  private readonly bulk: Job[] = []
  private readonly inFlight = new Set<Job>()
  private largestBatch = 1000
  private nextId = 1
  private httpErrors = 0
  private resumption: NodeJS.Timeout | undefined

  constructor(
    readonly address: EndpointAddress,
    timeout: number,
  ) {
    this.ended = new Promise((resolve) => (this.end = resolve))
    const onFault = (fault: NodeFault) => this.close(fault)
    this.transport = address.isSocket
      ? new SocketTransport(address, {
          onFault,
          onNotification: (method, result) => this.onNotification(method, result),
        })
      : new HttpTransport(address)
    this.pace = new Pace(this.transport.capacity)
    this.watchdog = new Watchdog(timeout, () => this.transport.bytesHeard, onFault)
  }

  get isPaused(): boolean {
    return this.pace.pause > 0
  }

  /** Rejects with a `NodeRefusal`, a `BadReply` or a `NodeFault`. */
  call<Result>(method: string, params?: unknown[]): Promise<Result> {
    return this.batch([[method, params]])[0] as Promise<Result>
  }

  /** A promise for each request. The caller must await them all. */
  batch(requests: Request[], { isBulk = false } = {}): Promise<unknown>[] {
    const calls: Call[] = []
    const results = requests.map(
      (request) => new Promise((resolve, reject) => calls.push({ request, resolve, reject })),
    )
    if (this.fault) for (const call of calls) call.reject(this.fault)
    else if (!isBulk && requests.some(([method]) => SUBSCRIBES.test(method)))
      for (const call of calls) this.urgent.push({ calls: [call], isBulk, isAlone: true })
    else if (calls.length > 0) (isBulk ? this.bulk : this.urgent).push({ calls, isBulk })
    this.dispatch()
    return results
  }

  close(fault: NodeFault): void {
    if (this.fault) return
    this.fault = fault
    clearTimeout(this.resumption)
    this.watchdog.stop()
    this.transport.close()
    this.end(fault)
    for (const { calls } of [...this.inFlight, ...this.urgent.splice(0), ...this.bulk.splice(0)]) {
      for (const call of calls) call.reject(fault)
    }
  }

  private dispatch(): void {
    const { pace, urgent, bulk, inFlight } = this
    if (this.fault) return
    if (pace.pause > 0) {
      clearTimeout(this.resumption)
      this.resumption = setTimeout(() => this.dispatch(), pace.pause + 1)
      return
    }
    while (urgent.length > 0 && inFlight.size < pace.slots) void this.send(this.take(urgent))
    while (bulk.length > 0 && inFlight.size < Math.max(1, pace.slots - RESERVED_SLOTS)) void this.send(this.take(bulk))
  }

  /** The next message: as much of a job as a batch may hold, or several jobs that have had to wait. */
  private take(queue: Job[]): Job {
    const job = queue.shift()!
    if (job.calls.length > this.largestBatch) queue.unshift({ ...job, calls: job.calls.splice(this.largestBatch) })
    const room = job.isBulk || job.isAlone ? 0 : Math.min(LARGEST_MERGE, this.largestBatch)
    while (queue[0] && !queue[0].isAlone && job.calls.length + queue[0].calls.length <= room) {
      job.calls.push(...queue.shift()!.calls)
    }
    return job
  }

  private async send(job: Job): Promise<void> {
    const { calls } = job
    const firstId = this.nextId
    const message = calls.map(({ request: [method, params = []] }) => ({
      jsonrpc: '2.0',
      id: this.nextId++,
      method,
      params,
    }))
    this.inFlight.add(job)
    rpcCalls.inc({ endpoint: this.address.label }, calls.length)
    try {
      const body = JSON.stringify(calls.length > 1 ? message : message[0])
      const replies = await this.watchdog.watch(this.transport.exchange(body, firstId, calls.length))
      this.httpErrors = 0
      this.settle(job, firstId, replies)
    } catch (error) {
      if (!(error instanceof NodeFault)) for (const call of calls) call.reject(error as Error)
      else if (error.kind === 'rate_limit' || this.forgives(error)) this.retryLater(job, error)
      else this.close(error)
    }
    this.inFlight.delete(job)
    this.dispatch()
  }

  /** A gateway's stray 502 is no reason to drop all else that is in flight. */
  private forgives(fault: NodeFault): boolean {
    return fault.kind === 'http' && this.transport.bytesHeard > 0 && this.httpErrors++ < HTTP_ERRORS_FORGIVEN
  }

  private settle(job: Job, firstId: number, replies: Reply[]): void {
    if (replies.length !== job.calls.length || replies[0].id == null) return this.settleRefused(job, replies)
    const answers: (Reply | undefined)[] = []
    for (const reply of replies) answers[Number(reply.id) - firstId] = reply
    const throttled = job.calls.filter((call, index) => {
      const reply = answers[index]
      if (!reply) throw new NodeFault('protocol', 'it left a call of a batch unanswered')
      if (!reply.error) return this.deliver(call, reply.result)
      if (meaningOf(reply.error.code, reply.error.message) === 'rate_limit') return true
      call.reject(this.refusal(call, reply.error))
    })
    if (throttled.length === 0) return this.pace.accepted()
    // A limit on calls, not messages, lets part of a batch through.
    if (throttled.length < job.calls.length) this.pace.accepted()
    this.retryLater({ ...job, calls: throttled }, new NodeFault('rate_limit', 'it limits our rate'))
  }

  private deliver({ request: [method, params], resolve, reject }: Call, result: unknown): void {
    const expected = expectedInstead(result, method, params)
    if (expected === undefined) return resolve(result)
    rpcErrors.inc({ endpoint: this.address.label, kind: 'protocol' })
    reject(new BadReply(this.address.label, method, expected))
  }

  /** The node turned down the message as a whole. */
  private settleRefused(job: Job, replies: Reply[]): void {
    const { calls } = job
    const error = replies.find((reply) => reply.error)?.error
    if (!error) throw new NodeFault('protocol', 'its answer does not fit the request')
    const meaning = meaningOf(error.code, error.message)
    if (meaning === 'rate_limit') throw new NodeFault('rate_limit', 'it limits our rate')
    const refusal = this.refusal(calls[0], error)
    if (calls.length === 1 || (meaning === 'too_big' && job.isBulk))
      return calls.forEach((call) => call.reject(refusal))
    const half = calls.length >> 1
    if (meaning !== 'too_big') this.largestBatch = Math.min(this.largestBatch, half)
    this.requeue({ ...job, calls: calls.slice(half), isAlone: true })
    this.requeue({ ...job, calls: calls.slice(0, half), isAlone: true })
  }

  private retryLater(job: Job, fault: NodeFault): void {
    if (this.fault) return
    this.pace.objected(fault.retryAfter)
    if (this.pace.pause > LONGEST_PAUSE) return this.close(new NodeFault(fault.kind, fault.message, this.pace.pause))
    rpcErrors.inc({ endpoint: this.address.label, kind: fault.kind })
    this.requeue(job)
  }

  private requeue(job: Job): void {
    if (this.fault) for (const call of job.calls) call.reject(this.fault)
    else (job.isBulk ? this.bulk : this.urgent).unshift(job)
  }

  private refusal({ request: [method] }: Call, { code, message, data }: RpcError): NodeRefusal {
    const { address } = this
    const detail = data == null ? '' : `: ${typeof data === 'string' ? data : JSON.stringify(data)}`
    const reason = startOfText(address.redact(`${message}${detail}`).replace(/\s+/g, ' '), 500)
    rpcErrors.inc({ endpoint: address.label, kind: meaningOf(code, reason) })
    return new NodeRefusal(code, reason, `${address.label} refused ${method}`)
  }
}
