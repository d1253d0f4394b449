import { UserError } from '../errors'
import type { Chain } from './chain'
import { nodeSettings, type ChainSource } from './settings'

/** For a command that someone waits for. A service outlasts any outage, but here silence usually means a wrong URL. */
export async function requireNode(chain: Chain, source: ChainSource): Promise<void> {
  if (!('rpc' in source)) return
  const { timeout } = nodeSettings.parse({ timeout: source.timeout })
  const patience = AbortSignal.timeout(Math.ceil(timeout * 1000))
  await chain.heads(undefined, patience).catch((error: unknown) => {
    if (!patience.aborted) throw error
    // The other endpoints are still being given their time.
    if (chain.lastHeads) return
    throw new UserError('NODE_UNAVAILABLE', `No node answered within ${timeout} s. Start it, or name one with --rpc.`)
  })
}
