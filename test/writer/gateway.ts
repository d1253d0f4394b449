import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'

export type Reply = { result: unknown } | { error: { code: number; message: string; data?: string } }
/** `forward` passes the transaction to the node. Null cuts the connection. */
export type OnSubmit = (forward: () => Promise<Reply>, bytes: string) => Promise<Reply | null> | Reply | null

export const ACCEPTED: Reply = { result: `0x${'00'.repeat(32)}` }
export const invalid = (data: string): Reply => ({ error: { code: 1010, message: 'Invalid Transaction', data } })

/** An HTTP gateway in front of a node, at which a test decides what becomes of each submission. */
export async function startGateway(nodeUrl: string) {
  const gateway = {
    url: '',
    onSubmit: undefined as OnSubmit | undefined,
    /** Answers in the node's place, where it gives a reply. */
    onRead: undefined as ((method: string, params: unknown[]) => Reply | undefined) | undefined,
    close: () => {},
  }
  const answer = async (call: any) => {
    const forward = async () => {
      const response = await fetch(nodeUrl.replace(/^ws/, 'http'), { method: 'POST', body: JSON.stringify(call) })
      return (await response.json()) as Reply
    }
    const isCaught = call.method === 'author_submitExtrinsic' && gateway.onSubmit
    const reply = await (isCaught
      ? gateway.onSubmit!(forward, call.params[0])
      : (gateway.onRead?.(call.method, call.params) ?? forward()))
    if (!reply) throw new Error('Cut')
    return { jsonrpc: '2.0', id: call.id, ...reply }
  }
  const server = createServer(async (request, response) => {
    try {
      const message = JSON.parse(Buffer.concat(await request.toArray()).toString())
      response.end(JSON.stringify(await (Array.isArray(message) ? Promise.all(message.map(answer)) : answer(message))))
    } catch {
      response.destroy()
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  gateway.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  gateway.close = () => server.close().closeAllConnections()
  return gateway
}
