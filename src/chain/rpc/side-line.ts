import { Wakeup } from '../../async/wakeup'
import type { Hex } from '../chain'
import type { EndpointAddress } from './address'
import { Connection, type Caller, type Request } from './connection'
import { NodeFault, ReplyCut } from './faults'
import { rpcErrors } from './rpc-metrics'

type Outcome = PromiseSettledResult<unknown>

interface Errand {
  requests: Request[]
  isBulk: boolean
  resolve(outcomes: Outcome[]): void
  reject(error: unknown): void
}

/** A read that has lost its connection this often goes to the side line. */
export const LOSSES_FORGIVEN = 2
/** Connections that one call must lose, with no reason given, to count as too big. */
const TRIALS = 5
const FIRST_CONTROL = 100
/** After a message was lost here, for this long all reads come here, and spare the main connection. */
const WARY_FOR = 10_000
const IDLE_FOR = 1000

/**
 * A second connection to a node, for reads that keep losing the first. Some nodes close the socket in place of a long
 * reply, and with many messages in flight nobody can tell which it was. Here they go one at a time, so a loss has one
 * cause, and it becomes the "too big" with which other nodes answer.
 */
export class SideLine implements Caller {
  private readonly errands: Errand[] = []
  private readonly wakeup = new Wakeup()
  private connection: Connection | undefined
  private isRunning = false
  private isClosed = false
  private waryUntil = 0

  constructor(
    readonly address: EndpointAddress,
    private readonly timeout: number,
    private readonly genesisHash: () => Hex | undefined,
  ) {}

  get isWary(): boolean {
    return performance.now() < this.waryUntil
  }

  beWary(): void {
    this.waryUntil = performance.now() + WARY_FOR
  }

  /** For a caller who cannot wait for the main connection to come back. */
  async backUp<Result>(main: Caller, read: (caller: Caller) => Promise<Result>): Promise<Result> {
    if (this.isWary) return read(this)
    return read(main).catch((error: unknown) => {
      if (error instanceof NodeFault && error.kind === 'connection') return read(this)
      throw error
    })
  }

  call<Result>(method: string, params?: unknown[]): Promise<Result> {
    return this.batch([[method, params]])[0] as Promise<Result>
  }

  batch(requests: Request[], { isBulk = false } = {}): Promise<unknown>[] {
    const outcomes = new Promise<Outcome[]>((resolve, reject) => {
      this.errands.push({ requests, isBulk, resolve, reject })
    })
    this.wakeup.wake()
    if (!this.isRunning) void this.run()
    return requests.map(async (_, index) => {
      const outcome = (await outcomes)[index]
      if (outcome.status === 'rejected') throw outcome.reason
      return outcome.value
    })
  }

  close(): void {
    this.isClosed = true
    this.hangUp()
    this.wakeup.wake()
  }

  private async run(): Promise<void> {
    const { errands } = this
    this.isRunning = true
    while (errands.length > 0) {
      try {
        errands[0].resolve(await this.carry(errands[0].requests, errands[0].isBulk))
        errands.shift()
      } catch (error) {
        // The node or the link is at fault, or the node allows no second connection.
        this.waryUntil = 0
        for (const errand of errands.splice(0)) errand.reject(error)
      }
      if (errands.length === 0 && !this.isClosed) await this.wakeup.wait(IDLE_FOR)
    }
    this.isRunning = false
    this.hangUp()
  }

  private async carry(requests: Request[], isBulk: boolean): Promise<Outcome[]> {
    for (let trial = 1; ; trial++) {
      const connection = await this.connect()
      const started = performance.now()
      const outcomes = await Promise.allSettled(connection.batch(requests, { isBulk }))
      if (!outcomes.some((outcome) => outcome.status === 'rejected' && outcome.reason instanceof NodeFault))
        return outcomes

      const fault = connection.fault!
      const canShrink = requests.length > 1 || asksForMany(requests[0])
      if (fault.kind === 'rate_limit' || (fault.kind !== 'connection' && !canShrink)) throw fault
      this.beWary()
      if (requests.length > 1 && !isBulk) {
        const half = requests.length >> 1
        const first = await this.carry(requests.slice(0, half), false)
        return first.concat(await this.carry(requests.slice(half), false))
      }
      const isClear = canShrink || fault.isOverSize
      if (!isClear) await this.control(2 * (performance.now() - started) + FIRST_CONTROL * 2 ** (trial - 1))
      if (isClear || trial === TRIALS) return this.tooBig(requests)
    }
  }

  /** Throws unless a connection that is asked for little lasts for `ms`. Else the link is to blame, not the request. */
  private async control(ms: number): Promise<void> {
    const connection = await this.connect()
    const passed = new Wakeup()
    void connection.ended.then(() => passed.wake())
    await passed.wait(ms)
    await this.greet(connection)
  }

  private tooBig(requests: Request[]): Outcome[] {
    const { label } = this.address
    rpcErrors.inc({ endpoint: label, kind: 'too_big' })
    this.beWary()
    const reason = new ReplyCut(`${label} cannot answer ${requests[0][0]}`)
    return requests.map(() => ({ status: 'rejected', reason }))
  }

  private async connect(): Promise<Connection> {
    if (this.isClosed) throw new NodeFault('connection', 'we are stopping')
    if (this.connection && !this.connection.fault) return this.connection
    const connection = (this.connection = new Connection(this.address, this.timeout))
    await this.greet(connection)
    return connection
  }

  private async greet(connection: Connection): Promise<void> {
    try {
      if ((await connection.call('chain_getBlockHash', [0])) !== this.genesisHash())
        throw new NodeFault('protocol', 'it has moved to another chain')
    } catch (error) {
      // A refusal of the greeting must not pass for a refusal of the request.
      connection.close(NodeFault.from(error))
      throw connection.fault!
    }
  }

  private hangUp(): void {
    this.connection?.close(new NodeFault('connection', 'we are stopping'))
  }
}

/** Whoever makes such a call can ask for less, so to doubt it costs little. */
function asksForMany([method, params = []]: Request): boolean {
  return method === 'state_getKeysPaged' ? Number(params[1]) > 1 : Array.isArray(params[0]) && params[0].length > 1
}
