import { connect } from 'node:net'
import { median } from './processes.mjs'

const CONNECTIONS = 50
const WARM_UP_MS = 4000
const MEASURED_SECONDS = 9

/**
 * The median second's answers, over keep-alive connections with one request in flight each. It speaks bare HTTP, to leave the
 * cores to the server, and fails on an answer that does not hold `expected`.
 */
export async function requestsPerSecond(port, bodies, expected) {
  const requests = bodies.map((body) => {
    const text = JSON.stringify(body)
    return Buffer.from(
      `POST /graphql HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`,
    )
  })
  const from = performance.now() + WARM_UP_MS
  const answered = Array(MEASURED_SECONDS).fill(0)
  let sent = 0
  const run = () =>
    new Promise((resolve, reject) => {
      const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1').on('error', reject)
      const send = () => socket.write(requests[sent++ % requests.length])
      let reply = ''
      socket.on('connect', send).on('data', (text) => {
        reply += text
        const bodyAt = reply.indexOf('\r\n\r\n') + 4
        if (bodyAt < 4) return
        const length = /content-length: (\d+)/i.exec(reply.slice(0, bodyAt))?.[1]
        if (length ? reply.length < bodyAt + Number(length) : !reply.endsWith('\r\n0\r\n\r\n')) return
        if (!reply.includes(expected) || reply.includes('"errors"')) return reject(new Error(reply.slice(0, 600)))
        reply = ''
        const second = Math.floor((performance.now() - from) / 1000)
        if (second >= MEASURED_SECONDS) return resolve(socket.destroy())
        if (second >= 0) answered[second]++
        send()
      })
    })
  await Promise.all(Array.from({ length: CONNECTIONS }, run))
  return median(answered)
}
