import { getEventListeners } from 'node:events'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Wakeup } from '../../src/async/wakeup'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

async function isOver(waiting: Promise<void>, afterMs = 0): Promise<boolean> {
  let hasEnded = false
  void waiting.then(() => (hasEnded = true))
  await vi.advanceTimersByTimeAsync(afterMs)
  return hasEnded
}

test('a wake ends every wait, and leaves no timer or listener', async () => {
  const wakeup = new Wakeup()
  const { signal } = new AbortController()
  const waits = [wakeup.wait(), wakeup.wait(1000, signal)]
  expect(await isOver(Promise.race(waits), 999)).toBe(false)
  wakeup.wake()
  await Promise.all(waits)
  expect(vi.getTimerCount()).toBe(0)
  expect(getEventListeners(signal, 'abort')).toEqual([])
})

test('its time or its signal ends one wait alone', async () => {
  const wakeup = new Wakeup()
  const stop = new AbortController()
  const [timed, stopped, other] = [wakeup.wait(10), wakeup.wait(Infinity, stop.signal), wakeup.wait()]
  expect(await isOver(timed, 10)).toBe(true)
  stop.abort()
  expect(await isOver(stopped)).toBe(true)
  expect(await isOver(other)).toBe(false)
})

test('a wake that nobody waited for counts once, and only for waitUnlessWoken', async () => {
  const wakeup = new Wakeup()
  wakeup.wake()
  wakeup.wake()
  expect(await isOver(wakeup.wait())).toBe(false)
  expect(await isOver(wakeup.waitUnlessWoken(1000))).toBe(true)
  const next = wakeup.waitUnlessWoken(1000)
  expect(await isOver(next)).toBe(false)
  wakeup.wake()
  expect(await isOver(next)).toBe(true)
  expect(await isOver(wakeup.waitUnlessWoken(1000), 999)).toBe(false)
})
