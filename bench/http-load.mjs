import { Agent, request } from 'node:http'
import { connect } from 'node:net'
import { median, quantile } from './processes.mjs'

const WARM_UP_MS = 4000
const MEASURED_SECONDS = 9

/** Speaks bare HTTP, to leave the cores to the server. */
export const BARE_CLIENT = {
  connections: 50,
  encode: (port, text) =>
    Buffer.from(
      `POST /graphql HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`,
    ),
  open(port, onReply, onError) {
    const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1').on('error', onError)
    let reply = ''
    socket.on('data', (text) => {
      reply += text
      const bodyAt = reply.indexOf('\r\n\r\n') + 4
      if (bodyAt < 4) return
      const length = /content-length: (\d+)/i.exec(reply.slice(0, bodyAt))?.[1]
      if (length ? reply.length < bodyAt + Number(length) : !reply.endsWith('\r\n0\r\n\r\n')) return
      const whole = reply
      reply = ''
      onReply(whole)
    })
    return { send: (bytes) => socket.write(bytes), close: () => socket.destroy() }
  },
}

/** As a program would ask with `node:http`. */
export const PLAIN_CLIENT = {
  connections: 32,
  encode: (_, text) => text,
  open(port, onReply, onError) {
    const agent = new Agent({ keepAlive: true })
    const headers = { 'content-type': 'application/json' }
    const options = { host: '127.0.0.1', port, path: '/graphql', method: 'POST', headers, agent }
    const read = (response) => {
      let reply = ''
      response.setEncoding('utf8')
      response.on('data', (text) => (reply += text)).on('end', () => onReply(reply))
    }
    return { send: (text) => request(options, read).on('error', onError).end(text), close: () => agent.destroy() }
  },
}

/**
 * The median second's answers and the 99th percentile of their times in ms, over keep-alive connections with one request
 * in flight each. It fails on an answer that does not hold `expected`. `onWarm` is called when measuring begins.
 */
export async function load(port, bodies, expected, { client = BARE_CLIENT, onWarm } = {}) {
  const requests = bodies.map((body) => client.encode(port, JSON.stringify(body)))
  const from = performance.now() + WARM_UP_MS
  if (onWarm) setTimeout(onWarm, WARM_UP_MS)
  const answered = Array(MEASURED_SECONDS).fill(0)
  const times = []
  let sent = 0
  const run = () =>
    new Promise((resolve, reject) => {
      let sentAt
      const send = () => {
        sentAt = performance.now()
        connection.send(requests[sent++ % requests.length])
      }
      const onReply = (reply) => {
        if (!reply.includes(expected) || reply.includes('"errors"')) return reject(new Error(reply.slice(0, 600)))
        const now = performance.now()
        const second = Math.floor((now - from) / 1000)
        if (second >= 0) times.push(now - sentAt)
        if (second >= MEASURED_SECONDS) return resolve(connection.close())
        if (second >= 0) answered[second]++
        send()
      }
      const connection = client.open(port, onReply, reject)
      send()
    })
  await Promise.all(Array.from({ length: client.connections }, run))
  return { rate: median(answered), p99: quantile(times, 0.99), count: times.length }
}
