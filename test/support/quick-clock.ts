import { onTestFinished, vi } from 'vitest'

const TICK_MS = 5
const SPEED = 10

/**
 * Until the test ends, timeouts and `performance.now()` run ten times as fast, while sockets work as ever.
 * The clock counts its own ticks, so it slows down with a busy machine. Intervals keep their pace, and with them the
 * watchdog that takes a node for mute.
 */
export function useQuickClock(): void {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] })
  const ticking = setInterval(() => vi.advanceTimersByTime(TICK_MS * SPEED), TICK_MS)
  onTestFinished(() => {
    clearInterval(ticking)
    vi.useRealTimers()
  })
}
