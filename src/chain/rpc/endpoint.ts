import { log } from '../../log'
import type { ChainIdentity, Heads, Hex } from '../chain'
import { Wakeup } from '../../async/wakeup'
import type { EndpointAddress } from './address'
import { Connection } from './connection'
import { NodeFault } from './faults'
import { HeadWatcher, type WatchOptions } from './head-watcher'
import { declareEndpoint, rpcErrors } from './rpc-metrics'
import { SideLine } from './side-line'

const FIRST_RETRY = 100
const LONGEST_RETRY = 3000
const STEADY_AFTER = 2000
const REMINDER_INTERVAL = 30_000

export interface EndpointOptions extends WatchOptions {
  /** Milliseconds. */
  timeout: number
  /** Says nothing of faults, for a second connection to a node that is already spoken of. */
  isQuiet?: boolean
  onChange(endpoint: Endpoint): void
}

/** An endpoint while it answers. */
export interface LiveNode {
  readonly connection: Connection
  readonly sideLine: SideLine
  readonly identity: ChainIdentity
  heads: Heads
}

/** Keeps a connection to one node for as long as it takes, and says so when there is none. */
export class Endpoint {
  private current: LiveNode | undefined
  /** Why the last connection ended. Undefined until one has. */
  lastFault: string | undefined
  /** The last connection was not let in. */
  isDenied = false
  private connection: Connection | undefined
  private genesisHash: Hex | undefined
  private readonly sideLine: SideLine
  private readonly wakeup = new Wakeup()
  private warnedAt: number | undefined
  private isClosed = false

  constructor(
    readonly address: EndpointAddress,
    private readonly options: EndpointOptions,
  ) {
    this.sideLine = new SideLine(address, options.timeout, () => this.genesisHash)
    declareEndpoint(address.label)
    void this.keepConnected()
  }

  get live(): LiveNode | undefined {
    return this.connection?.fault ? undefined : this.current
  }

  /** Its first attempt to connect is still under way. */
  get isUntried(): boolean {
    return !this.current && this.lastFault === undefined
  }

  close(): void {
    this.isClosed = true
    this.connection?.close(new NodeFault('connection', 'we are stopping'))
    this.sideLine.close()
    this.wakeup.wake()
  }

  private async keepConnected(): Promise<void> {
    const { address, options } = this
    for (let failures = 0; !this.isClosed; failures++) {
      const started = performance.now()
      const connection = (this.connection = new Connection(address, options.timeout))
      this.follow(connection).catch((error: unknown) => connection.close(NodeFault.from(error)))
      const fault = await connection.ended
      if (this.isClosed) return
      if (this.current && performance.now() - started > STEADY_AFTER) failures = 0
      rpcErrors.inc({ endpoint: address.label, kind: fault.kind })
      this.lastFault = address.redact(fault.message)
      this.isDenied = fault.isDenial
      if (fault.isOverSize) this.sideLine.beWary()
      this.warn()
      this.current = undefined
      options.onChange(this)
      await this.wakeup.wait(Math.max(fault.retryAfter, Math.min(LONGEST_RETRY, FIRST_RETRY * 2 ** failures)))
    }
  }

  private async follow(connection: Connection): Promise<void> {
    let identity: ChainIdentity
    const genesisHash = readIdentity(connection).then((answer) => (identity = answer).genesisHash)
    const watcher = new HeadWatcher(connection, genesisHash, this.options, (heads) => {
      if (connection.fault) return
      if (this.current) this.current.heads = heads
      else {
        this.current = { connection, sideLine: this.sideLine, identity, heads }
        this.genesisHash = identity.genesisHash
        if (this.warnedAt !== undefined) log.info(`The node at ${this.address.label} answers.`)
        this.warnedAt = undefined
      }
      this.options.onChange(this)
    })
    await Promise.all([genesisHash, watcher.run()])
  }

  private warn(): void {
    if (this.options.isQuiet || performance.now() - (this.warnedAt ?? -Infinity) < REMINDER_INTERVAL) return
    this.warnedAt = performance.now()
    const what = this.current ? 'Lost' : 'Cannot reach'
    log.warn(`${what} the node at ${this.address.label}: ${this.lastFault}. Waiting for it, and trying again.`)
  }
}

async function readIdentity(connection: Connection): Promise<ChainIdentity> {
  const asked = connection.batch([['chain_getBlockHash', [0]], ['system_chain'], ['system_properties']])
  const [genesisHash, name, properties] = await Promise.all(asked)
  return {
    genesisHash: genesisHash as Hex,
    name: name as string,
    properties: (properties ?? {}) as Record<string, unknown>,
  }
}
