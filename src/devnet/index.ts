import { Worker } from 'node:worker_threads'
import type { BlockId, Heads, Hex } from '../chain/chain'
import { messageOf, UserError } from '../errors'
import { packagePath } from '../package'
import { claimFolder } from './folder'
import type { DevChainOptions, Fork, ForkOptions } from './options'
import type { ThreadData, ThreadMessage } from './thread'

export type { DevChainOptions, Fork, ForkOptions }

export interface DevChain {
  /** For WebSocket. The same port takes HTTP POST. */
  url: string
  genesisHash: Hex
  /** Of the block that it made as it started. */
  startHeight: number
  /** Orphans blocks that are not final. */
  fork(options?: ForkOptions): Promise<Fork>
  heads(): Promise<Heads>
  /** Makes a block now: with the transactions that wait for a fixed block time, and otherwise empty. */
  newBlock(): Promise<BlockId>
  /** Moves the clock forward to this time in ms, from which it runs on, and makes a block. */
  setTime(time: number): Promise<BlockId>
  /** The same, by this many ms. */
  advanceTime(ms: number): Promise<BlockId>
  /** Stops or resumes finality, and gives the finalized block. */
  holdFinality(isHeld?: boolean): Promise<BlockId>
  isFinalityHeld(): Promise<boolean>
  /** Finalizes the head at once, even while finality is held. */
  finalize(): Promise<BlockId>
  /** Resolves if the chain stops by itself, as on a full disk. */
  failure: Promise<UserError>
  close(): Promise<void>
}

/** Starts a one-node Metasave chain on a thread of its own. It carries on from what `directory` holds. */
export async function startDevChain(options: DevChainOptions): Promise<DevChain> {
  const {
    directory,
    port,
    host = '127.0.0.1',
    finalityMs = 3000,
    idleBlockMs = 6000,
    blockTimeMs = 0,
    startTime,
  } = options
  const unlock = await claimFolder(directory)

  const thread = new Worker(packagePath('lib', 'devnet', 'thread.js'), {
    workerData: { directory, port, host, finalityMs, idleBlockMs, blockTimeMs, startTime } satisfies ThreadData,
    // Chopsticks reads variables such as LOG_LEVEL as it loads, and throws at a value that it does not know.
    env: { LOG_LEVEL: 'fatal' },
    execArgv: [],
  })
  // The journal is whole at every moment, so the thread needs no warning. Its files and sockets end with it.
  let closed: Promise<void> | undefined
  const close = () => (closed ??= thread.terminate().then(unlock))
  const failure = new Promise<UserError>((resolve) => {
    thread.on('message', (message: ThreadMessage) => {
      if (message.kind === 'failed') resolve(new UserError(message.code, message.message))
    })
    thread.on('error', (error) => {
      resolve(new UserError('DEV_CHAIN_FAILED', `The development chain stopped: ${messageOf(error)}`))
    })
  })
  void failure.then(close)

  const ready = new Promise<ThreadMessage & { kind: 'ready' }>((resolve) => {
    thread.on('message', (message: ThreadMessage) => message.kind === 'ready' && resolve(message))
  })
  const started = await Promise.race([ready, failure])
  if (started instanceof UserError) {
    await close()
    throw started
  }

  const address = `${reachable(host)}:${started.port}`
  return {
    url: `ws://${address}`,
    genesisHash: started.genesisHash,
    startHeight: started.startHeight,
    fork: (forkOptions) => request(address, 'dev_fork', forkOptions),
    heads: () => request(address, 'dev_heads'),
    newBlock: () => request(address, 'dev_newBlock'),
    setTime: (time) => request(address, 'dev_setTime', time),
    advanceTime: (ms) => request(address, 'dev_advanceTime', ms),
    holdFinality: (isHeld) => request(address, 'dev_holdFinality', isHeld),
    isFinalityHeld: () => request(address, 'dev_isFinalityHeld'),
    finalize: () => request(address, 'dev_finalize'),
    failure,
    close,
  }
}

/** How a client on this machine writes the host that a server is bound to. */
function reachable(host: string): string {
  if (host === '0.0.0.0' || host === '::') return '127.0.0.1'
  return host.includes(':') ? `[${host}]` : host
}

async function request<Result>(address: string, method: string, parameter?: unknown): Promise<Result> {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params: [parameter] })
  const response = await fetch(`http://${address}`, { method: 'POST', body, headers: { connection: 'close' } })
  const { result, error } = (await response.json()) as {
    result: Result
    error?: { code: number; message: string; data?: string }
  }
  if (!error) return result
  if (error.code === -32000) throw new UserError(error.data!, error.message)
  throw new UserError('DEV_CHAIN_REFUSED', `The chain refused ${method}: ${error.message}. ${error.data ?? ''}`)
}
