import { expect, it, onTestFinished, vi } from 'vitest'
import { Watchdog } from '../../src/chain/rpc/watchdog'
import { nodeSettings } from '../../src/chain/settings'

/** The second at which a request that gets no answer is given up, with the default timeout. */
async function givenUpAt(bytesHeard: () => number): Promise<number | undefined> {
  vi.useFakeTimers({ now: 0 })
  onTestFinished(() => void vi.useRealTimers())
  let second: number | undefined
  const watchdog = new Watchdog(nodeSettings.parse({}).timeout * 1000, bytesHeard, () => (second ??= Date.now() / 1000))
  await watchdog.watch(Promise.resolve())
  void watchdog.watch(new Promise(() => {}))
  vi.advanceTimersByTime(120_000)
  return second
}

it('gives a mute node up after 15 s, which with the poll every 5 s is within 30', async () => {
  expect(await givenUpAt(() => 0)).toBe(15)
})

it('gives a request up after 30 s, though the node sends other things', async () => {
  expect(await givenUpAt(() => Date.now())).toBe(31)
})
