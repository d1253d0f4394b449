import { pause } from '../async/pause'
import { messageOf } from '../errors'
import { log } from '../log'
import type { Writer } from '../writer'
import { balanceGauge, writesLeftGauge } from './metrics'

const LOOK_EVERY_MS = 30_000
const FIRST_RETRY_MS = 1000
/** It is priced and never sent. Its size is that of a usual reaction's write. */
const SMALL_WRITE = { op: 'set', game: 0, key: 'a small key', value: new Uint8Array(16) } as const

/** Keeps one signer's gauges, until `signal` aborts. What cannot be read has no value. */
export async function watchFunds(account: string, connect: () => Promise<Writer>, signal: AbortSignal): Promise<void> {
  const gauges = [balanceGauge, writesLeftGauge]
  const forget = () => gauges.forEach((gauge) => gauge.remove({ account }))
  signal.addEventListener('abort', forget)
  for (let failures = 0; !signal.aborted;) {
    try {
      const writer = await connect()
      const [balance, fee] = await Promise.all([writer.balance(), writer.estimateFee([SMALL_WRITE]).catch(() => null)])
      if (signal.aborted) return
      forget()
      if (balance) balanceGauge.set({ account }, Number(balance.free))
      if (balance && fee && fee !== '0')
        writesLeftGauge.set({ account }, Number(BigInt(balance.spendable) / BigInt(fee)))
      failures = 0
    } catch (error) {
      if (signal.aborted) return
      forget()
      failures++
      log.debug(`Cannot read the balance of ${account}: ${messageOf(error)}`)
    }
    const waitMs = failures ? Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), LOOK_EVERY_MS) : LOOK_EVERY_MS
    await pause(waitMs, signal)
  }
}
