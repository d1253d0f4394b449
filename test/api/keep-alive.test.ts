import { once } from 'node:events'
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import WebSocket from 'ws'
import { Channels } from '../../src/api/transports/channels'
import { startToy } from './toy'

beforeEach(() => void vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] }))
afterEach(() => void vi.useRealTimers())

function openChannels(count: number) {
  const [channels, signs] = [new Channels(), Array<number>(count).fill(0)]
  const removers = signs.map((_, index) => channels.add({ keepAlive: () => void signs[index]++, leave() {} }))
  return { channels, signs, removers }
}

test('keeps each of 12,000 channels alive every 12 s, 100 at a time', () => {
  const { signs } = openChannels(12_000)
  for (let tick = 1; tick <= 240; tick++) {
    vi.advanceTimersByTime(100)
    expect(signs.reduce((sum, count) => sum + count)).toBe(tick * 100)
  }
  expect(new Set(signs)).toEqual(new Set([2]))
})

test.each([12_000, 600_000])('makes up for a stall of %i ms with one sign for each', (stall) => {
  const { signs } = openChannels(500)
  const late = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + stall)
  vi.advanceTimersToNextTimer()
  late.mockRestore()
  expect(new Set(signs)).toEqual(new Set([1]))
})

test('sends nothing to a channel that has closed, or once all have left', () => {
  const { channels, signs, removers } = openChannels(3)
  removers[1]()
  vi.advanceTimersByTime(12_000)
  channels.leaveAll()
  vi.advanceTimersByTime(12_000)
  expect(signs).toEqual([1, 0, 1])
})

test('gives an idle client a sign of life on each transport', async () => {
  const server = await startToy()
  onTestFinished(() => server.close())
  async function connect(protocol: string) {
    const socket = new WebSocket(`ws://127.0.0.1:${server.port}/graphql`, protocol)
    const heard: string[] = []
    socket.on('message', (bytes) => heard.push(JSON.parse(String(bytes)).type)).on('ping', () => heard.push('ping'))
    await once(socket, 'open')
    socket.send('{"type":"connection_init"}')
    await once(socket, 'message')
    return { heard, closed: once(socket, 'close') }
  }
  const [current, legacy] = [await connect('graphql-transport-ws'), await connect('graphql-ws')]
  const events = await server.post({ query: 'subscription { ticks { cursor } }' }, { accept: 'text/event-stream' })

  vi.advanceTimersByTime(24_000)
  await Promise.all([server.close(), current.closed, legacy.closed])
  expect(current.heard).toEqual(['connection_ack', 'ping', 'ping'])
  expect(legacy.heard).toEqual(['connection_ack', 'ka', 'ka', 'ka'])
  expect(await events.text()).toBe(':\n\n'.repeat(3))
})
