import { setTimeout as sleep } from 'node:timers/promises'
import { workerData } from 'node:worker_threads'
import type { Client, ClientConfig } from 'pg'

export interface VoucherData {
  connection: ClientConfig
  /** The main thread counts it up while its event loop turns. */
  pulse: Int32Array
  /** Opens a transaction that a standby can see. */
  vouch: string
}

const LOOK_MS = 1000
/** A main thread that has worked for this long without a turn is taken to be in an endless loop. */
const LONGEST_STALL_MS = 120_000
/** A process that uses less of a core between two looks is waiting, as for a pipe that nobody reads. */
const LEAST_WORK_MS = 20

const { connection, pulse, vouch } = workerData as VoucherData

function cpuMs(): number {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000
}

/** The driver is loaded only now, since most processes never stall. */
async function startVouching(): Promise<Client> {
  const { Client } = await import('pg')
  const client = new Client({ ...connection, query_timeout: connection.connectionTimeoutMillis }).on('error', () => {})
  try {
    await client.connect()
    await client.query(vouch)
    return client
  } catch (error) {
    void client.end()
    throw error
  }
}

async function watch(): Promise<never> {
  let client: Client | undefined
  const stopVouching = () => void (client = void client?.end())
  for (let [count, turnedAt, wasStalled] = [0, performance.now(), false]; ;) {
    const cpuBefore = cpuMs()
    await sleep(LOOK_MS)
    const isStalled = count === (count = Atomics.load(pulse, 0))
    if (!isStalled) turnedAt = performance.now()
    const isBusy = isStalled && cpuMs() - cpuBefore >= LEAST_WORK_MS && performance.now() - turnedAt < LONGEST_STALL_MS
    try {
      if (isBusy) await (client ??= await startVouching()).query('select')
      // One look later, the writer's own beat has reached the server.
      else if (!isStalled && !wasStalled) stopVouching()
    } catch {
      stopVouching()
    }
    wasStalled = isStalled
  }
}

void watch()
