import type { IncomingMessage, ServerResponse } from 'node:http'
import { messageOf, UserError } from '../../errors'
import { LimitError } from '../../request/limit-error'
import { explain, formatErrors, RequestErrors, statusOf } from '../errors'
import type { Executor } from '../execution/executor'
import type { Lifetime } from '../execution/request-context'
import type { Limits } from '../settings'
import { readBody } from './body'
import type { Channels } from './channels'
import { EventStream } from './sse'

const JSON_TYPE = 'application/json'
const GRAPHQL_TYPE = 'application/graphql-response+json'
const EVENT_STREAM = 'text/event-stream'

/** The first type in `accept` that we speak. A client that lists events among others gets them only for a subscription. */
function jsonTypeFor(accept = ''): string | undefined {
  if (accept === '' || accept === '*/*') return JSON_TYPE
  for (const [type] of accept
    .toLowerCase()
    .split(',')
    .map((item) => item.split(';').map((part) => part.trim()))) {
    if (type === GRAPHQL_TYPE) return type
    if (type === JSON_TYPE || type === 'application/*' || type === '*/*') return JSON_TYPE
  }
  return undefined
}

function parseJson(text: string, what: string): unknown {
  try {
    // .NET writes a byte-order mark.
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text)
  } catch (error) {
    throw new UserError('BAD_REQUEST', `${what} is not JSON: ${messageOf(error)}.`)
  }
}

function parametersInUrl(url: string): unknown {
  const search = new URLSearchParams(url.includes('?') ? url.slice(url.indexOf('?')) : '')
  const json = (name: string) => (search.get(name) ? parseJson(search.get(name)!, `\`${name}\``) : undefined)
  const [query, operationName] = [search.get('query'), search.get('operationName')]
  return { query, operationName, variables: json('variables'), extensions: json('extensions') }
}

function send(response: ServerResponse, status: number, type: string, body: Buffer): void {
  response.writeHead(status, { 'content-type': `${type}; charset=utf-8`, 'content-length': body.length }).end(body)
}

/** Answers with `{errors}`, on any route. */
export function sendFailure(response: ServerResponse, failure: unknown, limits: Limits): void {
  const error = explain(failure, limits)
  if (response.headersSent) return void response.destroy()
  const status = statusOf(error)
  if (status === 401) response.setHeader('www-authenticate', 'Bearer')
  if (status === 429 || status === 503) response.setHeader('retry-after', 1)
  send(response, status, JSON_TYPE, Buffer.from(JSON.stringify({ errors: formatErrors(error, limits) })))
}

export function notAllowed(
  response: ServerResponse,
  methods: string,
  message = `This route takes ${methods}.`,
): UserError {
  response.setHeader('allow', methods)
  return new UserError('METHOD_NOT_ALLOWED', message)
}

/** GraphQL over HTTP, and over server-sent events for a client that accepts them. */
export async function serveGraphql(
  request: IncomingMessage,
  response: ServerResponse,
  lifetime: Lifetime,
  executor: Executor,
  channels: Channels,
  mutationRefusal?: UserError,
): Promise<void> {
  const { method, headers } = request
  if (method !== 'GET' && method !== 'POST') throw notAllowed(response, 'GET, POST')
  if (method === 'POST' && !/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? ''))
    throw new UserError('UNSUPPORTED_MEDIA_TYPE', 'Send the request with `Content-Type: application/json`.')
  const type = jsonTypeFor(headers.accept)
  const acceptsEvents = headers.accept?.includes(EVENT_STREAM)
  if (!type && !acceptsEvents)
    throw new UserError('NOT_ACCEPTABLE', `Accept one of ${JSON_TYPE}, ${GRAPHQL_TYPE} and ${EVENT_STREAM}.`)
  const parameters =
    method === 'GET'
      ? parametersInUrl(request.url!)
      : parseJson((await readBody(request, executor.limits)).toString(), 'The body')

  function openStream(): EventStream {
    const stream = new EventStream(response, lifetime)
    response.once('close', channels.add(stream))
    return stream
  }

  try {
    const prepared = executor.prepare(parameters)
    const { kind } = prepared.operation
    if (kind === 'mutation' && method === 'GET') throw notAllowed(response, 'POST', 'Send a mutation with POST.')
    if (kind === 'mutation' && mutationRefusal) throw mutationRefusal
    if (kind === 'subscription' && !acceptsEvents)
      throw new UserError(
        'NOT_ACCEPTABLE',
        `A subscription needs a WebSocket or \`Accept: ${EVENT_STREAM}\`. For a long poll, use the query \`feed\`.`,
      )
    if (type && kind !== 'subscription') send(response, 200, type, await executor.answer(prepared, lifetime))
    else await executor.stream(prepared, lifetime, openStream(), headers['last-event-id'] as string | undefined)
  } catch (error) {
    // The rest is wrong with the HTTP request, and has a status of its own.
    const isAboutQuery =
      error instanceof RequestErrors || error instanceof LimitError || (error as UserError).code === 'BAD_INPUT'
    if (!isAboutQuery) throw error
    const errors = formatErrors(error, executor.limits)
    // `EventSource` shows a page nothing of a refused response, so these errors go in the stream.
    if (!type) openStream().fail(errors)
    else send(response, type === JSON_TYPE ? 200 : 400, type, Buffer.from(JSON.stringify({ errors })))
  }
}
