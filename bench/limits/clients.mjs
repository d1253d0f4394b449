import { once } from 'node:events'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { WebSocket } from 'ws'
import { PROXY, url } from './capped-server.mjs'

/** Each trial is a client of its own, at another loopback address, so that none inherits a spent allowance. */
let clients = 1
export const newClient = () => ({ localAddress: `127.0.0.${++clients}` })
export const behindProxy = () => ({ localAddress: PROXY, headers: { 'x-forwarded-for': newClient().localAddress } })

export function send(body, client) {
  const headers = { 'content-type': 'application/json', ...client.headers }
  return request(url, { method: 'POST', ...client, headers })
    .on('error', () => {})
    .end(typeof body === 'string' ? body : JSON.stringify(body))
}

export async function post(body, client) {
  const [response] = await once(send(body, client), 'response')
  return { status: response.statusCode, ...(await json(response)) }
}

/** Gives an open socket, or the answer that refused it. */
export function connect(client) {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws', client).on('error', reject)
    socket.on('open', () => socket.send('{"type": "connection_init"}', () => resolve(socket)))
    socket.on('unexpected-response', async (_, response) => resolve(await json(response)))
  })
}

export const subscribe = (socket, id, payload) =>
  socket.send(JSON.stringify({ id: String(id), type: 'subscribe', payload }))

/** Sends the operations on one socket, and gives the first answer to each. */
export async function askOnSocket(payloads, client) {
  const socket = await connect(client)
  const answers = new Map()
  payloads.forEach((payload, id) => subscribe(socket, id, payload))
  await new Promise((resolve) =>
    socket.on('message', (text) => {
      const { id, type, payload } = JSON.parse(text)
      if (payload && !answers.has(id)) answers.set(id, type === 'error' ? { errors: payload } : payload)
      if (answers.size === payloads.length) resolve()
    }),
  )
  socket.terminate()
  return [...answers.values()]
}
