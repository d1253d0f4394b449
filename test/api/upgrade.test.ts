import { once } from 'node:events'
import { Agent, request, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { startToy } from './toy'

test('answers in HTTP/1.1 to a client that offers h2c, as Java’s does', async () => {
  const [server, agent] = [await startToy(), new Agent({ keepAlive: true, maxSockets: 1 })]
  onTestFinished(() => (agent.destroy(), server.close()))
  const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'content-type': 'application/json' }
  async function ask(method: string, path: string, body?: string): Promise<string> {
    const [response] = await once(request(server.url + path, { method, headers, agent }).end(body), 'response')
    return text(response as IncomingMessage)
  }
  expect(await ask('POST', '/graphql', '{"query":"{ __typename }"}')).toBe('{"data":{"__typename":"Query"}}')
  expect(await ask('GET', '/healthz')).toBe('ok\n')
  expect(await ask('POST', '/graphql', '{"query":"{ __typename }"}')).toBe('{"data":{"__typename":"Query"}}')
})
