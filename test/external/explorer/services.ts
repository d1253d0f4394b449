import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { afterAll, beforeAll, vi } from 'vitest'
import { fixture, startTestNode, type TestNode } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'

export const SECRET = 'c2VjcmV0LXNlY3JldC1zZWNyZXQtc2VjcmV0'

/** An index of a recording for this file's tests. With `from`, its node stands at that block. */
export function useIndex(recording: string, { from, settings }: { from?: number; settings?: object } = {}) {
  const running = {} as { node: TestNode; service: TestService }
  beforeAll(async () => {
    running.node = await startTestNode(fixture(recording), { from })
    running.service = await startTestService({ rpc: running.node.url, settings })
    await running.service.reach(running.node.heads)
  })
  afterAll(async () => {
    await running.service.close()
    await running.node.close()
  })
  return running
}

/** A receiver for this file's tests, which answers with `status`, and a rule's `webhook` that leads to it. */
export function useReceiver() {
  const receiver = { status: 200, webhook: { url: '', secretEnv: 'EXPLORER_TEST_SECRET' } }
  const server = createServer((_request, response) => response.writeHead(receiver.status).end())
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening')
    vi.stubEnv(receiver.webhook.secretEnv, `whsec_${SECRET}`)
    receiver.webhook.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/private-path`
  })
  afterAll(() => void server.close())
  return receiver
}
