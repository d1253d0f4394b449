import type { Chain } from '../chain/chain'
import { UserError } from '../errors'
import { gapsWithin, nameOf, type Gap } from '../heads/gaps'
import { snapshotHeight } from '../indexer/first-block'
import type { Squid } from './squid'

/** Those of these blocks that the squid asks for. It is stopped unless it can do without them. */
export function missedBy({ description: { requests, allowsGaps } }: Squid, skipped: Gap): Gap[] {
  if (!requests) return [skipped]
  const missed = requests.ranges.flatMap(({ from, to = Infinity }) => gapsWithin([skipped], from, to))
  if (missed.length === 0 || allowsGaps) return missed
  throw new UserError(
    'BLOCK_IN_GAP',
    `It asks for ${missed.map(nameOf).join(' and ')}, which the index went on without. Give it \`allowGaps: true\` to have it ` +
      `go on too, or fill the gap from an archive node with \`metasave reindex --from ${skipped.fromHeight}\`.`,
  )
}

/** For a squid that stands before a gap, at blocks that the node has pruned since: where it can go on. */
export async function heightToResumeAt(chain: Chain, first: number, finalizedHeight: number): Promise<number | null> {
  const oldest = await chain.oldestState()
  if (oldest < first) return null
  // The index may be about to leave another gap, and the squid waits for that.
  return oldest >= finalizedHeight ? finalizedHeight : snapshotHeight(oldest, finalizedHeight, 0)
}
