import type { ServerResponse } from 'node:http'
import type { Codec } from '@polkadot/types/types' with { 'resolution-mode': 'import' }
import { sendText } from '../../api/transports/compression'
import { startOfText } from '../../cut-text'
import type { TypesBundle } from '../../decode/types-bundle'
import { messageOf, UserError } from '../../errors'
import { carriesRedacted } from '../../redaction/in-bytes'
import type { Redactions } from '../../redaction/redactions'
import { valueWithheld } from '../../redaction/withheld'
import type { PlainCall, Route } from '../../request/route'
import type { IndexAddresses } from '../index-addresses'
import { RuntimeCache } from '../runtime-cache'
import { bestHash, type WatchedNode } from '../watched-node'
import { checkAccounts, readInputs } from './inputs'
import { openApiDocument } from './openapi'
import { createPolkadotRuntime, toJson, type PolkadotRuntime } from './polkadot-js'
import { QUESTIONS, type Question } from './questions'
import { StorageView } from './storage-view'

/** It needs nothing of the indexer, and so can be served without it. */
export type MonitorRoute = Route<PlainCall>

const CALLERS_FAULTS = ['BAD_INPUT', 'UNKNOWN_NODE', 'NO_SUCH_STORAGE', 'BLOCK_NOT_FOUND', 'NOT_RECORDED', 'NEEDS_NODE']

function sendJson(response: ServerResponse, status: number, body: unknown): Promise<void> | void {
  const text = Buffer.from(JSON.stringify(body))
  return sendText(response.setHeader('cache-control', 'no-store'), status, 'application/json; charset=utf-8', text)
}

export function monitorRoutes(
  nodes: WatchedNode[],
  types: TypesBundle | undefined,
  indexAddresses: IndexAddresses,
  readRedactions: () => Promise<Redactions>,
): MonitorRoute[] {
  const runtimesOf = (node: WatchedNode) =>
    new RuntimeCache(node, (version, metadata) =>
      createPolkadotRuntime(version, metadata, node.live?.identity.properties, types),
    )
  const runtimes = new Map<WatchedNode, RuntimeCache<PolkadotRuntime>>(nodes.map((node) => [node, runtimesOf(node)]))

  const put = async ({ needs = [], takes = [], carries, answer }: Question, query: URLSearchParams) => {
    const node = chooseNode(nodes, query.get('websocket')?.trim())
    const inputs = readInputs(query, needs, takes)
    const view = async (named?: string) => {
      // First by the index, so that a wrong account is the caller's fault also while the node is away.
      const ofIndex = await indexAddresses()
      if (ofIndex) checkAccounts(inputs, ofIndex)
      const at = named ?? (await bestHash(node))
      const runtime = await runtimes.get(node)!.at(at)
      checkAccounts(inputs, runtime.addresses)
      runtime.usePrefix((ofIndex ?? runtime.addresses).prefix)
      return new StorageView(node, runtime, at)
    }
    const result = await answer({ node, inputs, view })
    if (!carries || result === null) return result
    const all = await readRedactions()
    const redactions = carries === 'events' ? all.ofWorlds : all
    if (!redactions.isEmpty && carriesRedacted(redactions, (result as Codec).toHex()))
      throw valueWithheld('This answer')
    return result
  }
  const fixed = (path: string, body: () => unknown): MonitorRoute => ({
    method: 'GET',
    path: `/api/${path}`,
    handle: ({ response }) => sendJson(response, 200, body()),
  })
  const asking = ([path, question]: [string, Question]): MonitorRoute => ({
    method: 'GET',
    path: `/api/${path}`,
    async handle({ url, response }) {
      try {
        await sendJson(response, 200, { result: toJson(await put(question, url.searchParams)) })
      } catch (error) {
        const code = error instanceof UserError ? error.code : ''
        const status = code === 'VALUE_WITHHELD' ? 451 : CALLERS_FAULTS.includes(code) ? 400 : 502
        await sendJson(response, status, { error: startOfText(messageOf(error), 1000) })
      }
    },
  })
  return [
    fixed('pingApi', () => ({ result: 'pong' })),
    fixed('getConnectionsList', () => ({ result: nodes.map((node) => node.label) })),
    fixed('openapi.json', openApiDocument),
    ...Object.entries(QUESTIONS).map(asking),
  ]
}

/** The parameter only picks among the configured nodes. It is never dialled. */
function chooseNode(nodes: WatchedNode[], named: string | undefined): WatchedNode {
  if (!named) return nodes[0]
  const url = URL.canParse(named) ? new URL(named) : undefined
  const node = nodes.find(({ label }) => label === named) ?? (url && nodes.find((each) => each.matches(url)))
  if (node) return node
  const shown = named.replace(/\/\/[^/]*@/, '//').replace(/\?.*/s, '')
  // Clients match on this text.
  throw new UserError('UNKNOWN_NODE', `An API for ${shown} needs to be setup before it can be queried`)
}
