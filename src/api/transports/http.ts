import type { IncomingMessage, ServerResponse } from 'node:http'
import { messageOf, UserError } from '../../errors'
import { LimitError } from '../../request/limit-error'
import type { Caching } from '../caching'
import { formatErrors, RequestErrors } from '../errors'
import type { Executor } from '../execution/executor'
import type { Prepared } from '../execution/operations'
import { UnknownQuery } from '../execution/persisted-queries'
import type { Lifetime } from '../execution/request-context'
import { readBody } from './body'
import type { Channels } from './channels'
import { sendText } from './compression'
import { notAllowed } from './refusals'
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

const send = (response: ServerResponse, status: number, type: string, body: Buffer) =>
  sendText(response, status, `${type}; charset=utf-8`, body)

/** A result has its errors first, where it has any. */
const hasErrors = (result: Buffer) => result.toString('latin1', 0, 7) !== '{"data"'

async function answerGet(
  response: ServerResponse,
  prepared: Prepared,
  lifetime: Lifetime,
  executor: Executor,
  caching: Caching,
): Promise<Buffer> {
  const control = await caching.controlFor(prepared, executor.contextFor(lifetime, { kind: 'at', isPoint: true }))
  const result = await executor.answer(prepared, lifetime)
  if (control && !hasErrors(result)) response.setHeader('cache-control', control).appendHeader('vary', 'accept')
  return result
}

/** GraphQL over HTTP, and over server-sent events for a client that accepts them. */
export async function serveGraphql(
  request: IncomingMessage,
  response: ServerResponse,
  lifetime: Lifetime,
  executor: Executor,
  channels: Channels,
  caching: Caching,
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
  // Told nothing, a CDN keeps an answer for as long as it likes.
  if (method === 'GET') response.setHeader('cache-control', 'no-store')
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
    if (!type || kind === 'subscription')
      return await executor.stream(prepared, lifetime, openStream(), headers['last-event-id'] as string | undefined)
    const result = await (method === 'GET'
      ? answerGet(response, prepared, lifetime, executor, caching)
      : executor.answer(prepared, lifetime))
    return send(response, 200, type, result)
  } catch (error) {
    // The rest is wrong with the HTTP request, and has a status of its own.
    const isAboutQuery =
      error instanceof RequestErrors || error instanceof LimitError || (error as UserError).code === 'BAD_INPUT'
    if (!isAboutQuery) throw error
    const errors = formatErrors(error, executor.limits)
    // `EventSource` shows a page nothing of a refused response, so these errors go in the stream.
    if (!type) return openStream().fail(errors)
    // Some clients take a 400 to mean that the server has no persisted queries at all.
    const status = type === JSON_TYPE || error instanceof UnknownQuery ? 200 : 400
    return send(response, status, type, Buffer.from(JSON.stringify({ errors })))
  }
}
