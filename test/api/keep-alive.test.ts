import { once } from 'node:events'
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import WebSocket from 'ws'
import { Channels } from '../../src/api/transports/channels'
import { Liveness } from '../../src/api/transports/liveness'
import { eventually } from '../support/client'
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
  // A server that closes looks for idle connections at an interval.
  vi.useRealTimers()
  await Promise.all([server.close(), current.closed, legacy.closed])
  expect(current.heard).toEqual(['connection_ack', 'ping', 'ping'])
  expect(legacy.heard).toEqual(['connection_ack', 'ka', 'ping', 'ka', 'ping', 'ka'])
  expect(await events.text()).toBe(':\n\n'.repeat(3))
})

test.each([
  ['graphql-transport-ws', 'subscribe'],
  ['graphql-ws', 'start'],
])('ends the subscriptions of a %s socket that answers no ping, and of no other', async (protocol, type) => {
  const server = await startToy()
  onTestFinished(() => server.close())
  async function subscribe(autoPong: boolean) {
    const socket = new WebSocket(`ws://127.0.0.1:${server.port}/graphql`, protocol, { autoPong })
    await once(socket, 'open')
    socket.send('{"type":"connection_init"}')
    socket.send(JSON.stringify({ id: '1', type, payload: { query: 'subscription { ticks { cursor } }' } }))
    return socket
  }
  const [alive, vanished] = [await subscribe(true), await subscribe(false)]
  const closed = once(vanished, 'close')
  await eventually(() => expect(server.toy.subscribers).toBe(2))
  async function turn() {
    server.toy.push()
    vi.advanceTimersByTime(12_000)
    await once(alive, 'ping')
    // Its answer follows our pong, so the server has read that.
    alive.ping()
    await once(alive, 'pong')
  }

  for (let turns = 0; turns < 5; turns++) await turn()
  expect(server.toy.subscribers).toBe(2)
  await turn()
  await closed
  await eventually(() => expect(server.toy.subscribers).toBe(1))
  for (let turns = 0; turns < 10; turns++) await turn()
  expect(server.toy.subscribers).toBe(1)
})

test('keeps a socket whose ping waits behind a large message, or whose pong waits for a stalled server', async () => {
  const server = await startToy()
  onTestFinished(() => server.close())
  const socket = new WebSocket(`ws://127.0.0.1:${server.port}/graphql`, 'graphql-transport-ws')
  await once(socket, 'open')
  socket.send('{"type":"connection_init"}')
  socket.send('{"id":"1","type":"subscribe","payload":{"query":"subscription { ticks { blob { hex } } }"}}')
  await eventually(() => expect(server.toy.subscribers).toBe(1))
  /** After the first round trip our pongs are sent, and after the second they are read. */
  async function answers() {
    for (let trips = 0; trips < 2; trips++) await Promise.all([once(socket, 'pong'), socket.ping()])
  }

  vi.advanceTimersByTime(12_000)
  const late = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 600_000)
  vi.advanceTimersToNextTimer()
  late.mockRestore()
  await answers()
  // The clock catches up with the stall.
  vi.advanceTimersByTime(600_000)
  await answers()

  socket.pause()
  server.toy.push(500_000)
  await eventually(() => expect(server.toy.viewsMade).toBe(1))
  vi.advanceTimersByTime(480_000)
  socket.resume()
  await answers()
  expect(server.toy.subscribers).toBe(1)
})

test.each([
  ['an idle peer', 60_000, {}, '', 5],
  ['a peer with 240 KB to read', 60_000, { bytesWritten: 245_760 }, '', 15],
  ['one that has read them', 60_000, { bytesWritten: 245_760 }, '245760', 5],
  ['one that claims more than was sent', 60_000, { bytesWritten: 245_760 }, '999999', 15],
  ['a peer under a shorter limit', 20_000, {}, '', 2],
  ['a peer whose bytes we have not read', 60_000, { readableLength: 6 }, '', Infinity],
  ['a peer under no limit', 0, {}, '', Infinity],
])('gives %s its turns to answer a ping', (_, pongMs, traffic, echoed, expected) => {
  const liveness = new Liveness({ bytesRead: 100, bytesWritten: 100, readableLength: 0, ...traffic }, pongMs)
  liveness.confirm(echoed)
  const turns = Array.from({ length: 100 }, () => liveness.takeTurn())
  expect(turns.includes('vanished') ? turns.indexOf('vanished') : Infinity).toBe(expected)
})
