import type { IncomingMessage } from 'node:http'
import { describe, expect, it } from 'vitest'
import { NodeRefusal } from '../../src/chain/errors'
import { openChain } from '../../src/chain/open'
import { parseHeaders } from '../../src/chain/settings'
import { metrics } from '../../src/metrics'
import { captureLog, chainOf, eventually, nodeOf } from './following'

describe.each(['url', 'httpUrl'] as const)('a gateway with keys, at its %s', (url) => {
  it('gets them from the URL and the headers, and they show nowhere', async () => {
    const admits = ({ url, headers }: IncomingMessage) =>
      url === '/v2/SECRET-path?key=SECRET-query' &&
      headers.authorization === `Basic ${btoa('SECRET-user:SECRET@word')}` &&
      headers['x-api-key'] === 'SECRET-header' &&
      headers['x-other'] === undefined
    const quoting = () => {
      throw new NodeRefusal(-32000, 'SECRET-path SECRET-query SECRET-header SECRET@word are over quota', '')
    }
    const node = await nodeOf('release-2022', { admits, methods: { quoting } })
    const lines = captureLog()
    const chain = await chainOf({
      rpc: [`${node[url].replace('//', '//SECRET-user:SECRET%40word@')}/v2/SECRET-path?key=SECRET-query`],
      headers: { 'X-Api-Key': 'SECRET-for-all' },
      hostHeaders: { '127.0.0.1': { 'x-api-key': 'SECRET-header' }, 'other.example': { 'x-other': 'SECRET-other' } },
      pollInterval: 0.01,
    })
    expect(await chain.heads()).toEqual(node.heads)
    const refusal = await chain.request('quoting').catch((error: Error) => error.message)
    expect(refusal).toBe(`${node[url]} refused quoting: *** *** *** *** are over quota (JSON-RPC error -32000)`)

    node.faults.admits = () => false
    node.drop()
    await eventually(async () =>
      expect(await metrics.metrics()).toMatch(new RegExp(`${node[url]}",kind="http"} [1-9]`)),
    )
    await eventually(() => expect(lines.join()).toMatch('Lost the node'))
    expect(lines.join() + (await metrics.metrics())).not.toMatch('SECRET')
  })
})

describe('a bad setting', () => {
  it.each(['SECRET.example:9944', 'ftp://host/SECRET', 'ws://host:99999/SECRET', 'wss://', ''])(
    'is named without being quoted: %j',
    async (url) => {
      const error = await openChain({ rpc: [url] }).catch((error) => error)
      expect(error).toMatchObject({ code: 'BAD_RPC_URL', message: expect.not.stringContaining('SECRET') })
    },
  )

  it('in RPC_HEADERS too', () => {
    expect(parseHeaders(' x-api-key: a:b ,Accept: c, d\r\nAuthorization:Bearer e\n')).toEqual({
      'x-api-key': 'a:b',
      Accept: 'c, d',
      Authorization: 'Bearer e',
    })
    expect(() => parseHeaders('SECRET')).toThrow('Header 1 of RPC_HEADERS is not of the form "x-api-key: VALUE".')
  })
})
