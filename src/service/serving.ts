import { setMaxListeners } from 'node:events'
import { startServer, type ApiServer } from '../api/server'
import type { Hex } from '../chain/chain'
import { messageOf } from '../errors'
import { readHead } from '../heads/blocks'
import { Feed } from '../subjects/metasave/feed/feed'
import type { Route } from '../request/route'
import type { Context } from '../request/context'
import { registerHeightGauges } from './height-gauges'
import type { Settings } from './settings'

/** A service that keeps up is a block or two behind for a moment after each new one. */
const READY_WITHIN_BLOCKS = 3

export interface ServingParts extends Pick<Context, 'database' | 'node' | 'nodeHeight'> {
  routes: Route[]
  heardAt(hash: Hex): number | undefined
}

/** The feed and the API over one database. */
export async function startServing(
  settings: Settings,
  { routes, heardAt, ...parts }: ServingParts,
): Promise<ApiServer> {
  const { host, port, api, limits } = settings
  const feed = new Feed(parts.database, heardAt)
  registerHeightGauges(() => {
    const { head } = feed.heads
    return {
      best: head?.best.height ?? 0,
      finalized: head?.finalized.height ?? 0,
      chain: parts.nodeHeight() ?? head?.chainHeight ?? 0,
    }
  })
  const lifetime = new AbortController()
  setMaxListeners(0, lifetime.signal)

  async function readiness(): Promise<string | null> {
    try {
      const head = await readHead(parts.database)
      if (!head) return 'No block is indexed yet.'
      const behind = (parts.nodeHeight() ?? head.chainHeight ?? 0) - head.best.height
      return behind > READY_WITHIN_BLOCKS ? `The index is ${behind} blocks behind the node.` : null
    } catch (error) {
      return messageOf(error)
    }
  }

  const context: Context = { ...parts, feed, api, limits, readiness, signal: lifetime.signal }
  const server = await startServer({ context, host, port, api, limits, routes }).catch((error: unknown) => {
    feed.close()
    throw error
  })
  return {
    url: server.url,
    // The server goes first: a feed that ended would tell subscribers that they are done, and they would not resume.
    async close() {
      await server.close()
      lifetime.abort()
      feed.close()
    },
  }
}
