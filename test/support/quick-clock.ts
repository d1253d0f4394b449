import { onTestFinished, vi } from 'vitest'

const TICK_MS = 5
/** For a test that hears from a database, another thread or another process, which do not slow down with this thread. */
export const GENTLE_SPEED = 4

let speed = 1
let ownTimeout: unknown

/**
 * Until the test ends, timeouts and `performance.now()` run `times` as fast, while sockets work as ever.
 * The clock counts its own ticks, so it slows down with a busy machine. Intervals keep their pace, and with them the
 * watchdog that takes a node for mute. So does the `setTimeout` of `node:timers/promises`.
 */
export function useQuickClock(times = 10): void {
  speed = times
  // It runs on until the file ends, or what the tests share would wait for ever on the timeouts that it holds.
  onTestFinished(() => void (speed = 1))
  if (setTimeout === ownTimeout) return

  const now = Math.ceil(performance.now())
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }).advanceTimersByTime(now)
  const installed = (ownTimeout = setTimeout)
  const ticking = setInterval(
    () => (setTimeout === installed ? vi.advanceTimersByTime(TICK_MS * speed) : clearInterval(ticking)),
    TICK_MS,
  )
}
