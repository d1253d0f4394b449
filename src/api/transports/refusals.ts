import { STATUS_CODES, type ServerResponse } from 'node:http'
import type { Duplex } from 'node:stream'
import { UserError } from '../../errors'
import { explain, formatErrors, statusOf } from '../errors'
import type { Limits } from '../settings'
import { sendText } from './compression'

const LINGER_MS = 1000

/** Answers in HTTP on a socket that the HTTP server does not tend, and closes it. */
export function refuseSocket(socket: Duplex, failure: unknown, limits: Limits): void {
  const error = explain(failure, limits)
  const status = statusOf(error)
  const body = JSON.stringify({ errors: formatErrors(error, limits) })
  const headers = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'connection: close',
    'content-type: application/json; charset=utf-8',
    `content-length: ${Buffer.byteLength(body)}`,
    ...(status === 429 || status === 503 ? ['retry-after: 1'] : []),
  ]
  socket.on('error', () => {}).end(`${headers.join('\r\n')}\r\n\r\n${body}`)
  // Closing over an unread request would reset the connection, and the answer could be lost.
  socket.resume()
  setTimeout(() => socket.destroy(), LINGER_MS).unref()
}

export function refuseRequest(response: ServerResponse, error: UserError, body: object): void {
  if (response.headersSent) return void response.destroy()
  const status = statusOf(error)
  if (status === 401) response.setHeader('www-authenticate', 'Bearer')
  if (status === 429 || status === 503) response.setHeader('retry-after', 1)
  response.setHeader('cache-control', 'no-store')
  void sendText(response, status, 'application/json; charset=utf-8', Buffer.from(JSON.stringify(body)))
}

export function notAllowed(
  response: ServerResponse,
  methods: string,
  message = `This route takes ${methods}.`,
): UserError {
  response.setHeader('allow', methods)
  return new UserError('METHOD_NOT_ALLOWED', message)
}
