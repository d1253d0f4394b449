import { setTimeout as sleep } from 'node:timers/promises'
import type { Heads } from '../chain/chain'
import { UserError } from '../errors'
import type { SquidState } from '../squids/api/states'
import type { Query } from './query'

const POLL_MS = 20
const STATUS = '{ status { best { height } finalized { height } squids { name height state error failedHeight } } }'

interface Status {
  best: { height: number } | null
  finalized: { height: number } | null
  squids: SquidState[]
}

/**
 * Heights are enough, where hashes would go stale on a chain that moves on: a fork of the development chain is always
 * longer than what it orphans, so any block as high as `heads.best` is that one or a later one.
 */
export async function untilIndexed(query: Query, heads: Heads, timeoutMs: number): Promise<void> {
  for (const deadline = performance.now() + timeoutMs; ; await sleep(POLL_MS)) {
    const { status } = await query<{ status: Status }>(STATUS)
    const failed = status.squids.find(({ state }) => state === 'FAILED')
    // A fork that the index has yet to see may take the failure away with its block.
    if (failed && (status.best?.height ?? -1) >= heads.best.height) throw failureOf(failed)
    const laggard = laggardOf(status, heads)
    if (!laggard) return
    if (performance.now() > deadline) throw new UserError('NOT_INDEXED', `After ${timeoutMs} ms, ${laggard}.`)
  }
}

function laggardOf({ best, finalized, squids }: Status, heads: Heads): string | undefined {
  const running = squids.filter(({ state }) => state !== 'STOPPED')
  const parts = [
    { name: 'the index', at: best?.height, wanted: heads.best.height },
    { name: "the index's finality", at: finalized?.height, wanted: heads.finalized.height },
    ...running.map(({ name, height }) => ({ name: `the squid ${name}`, at: height, wanted: heads.best.height })),
  ]
  const behind = parts.find(({ at, wanted }) => (at ?? -1) < wanted)
  return behind && `${behind.name} is at block ${behind.at ?? 'none'} of ${behind.wanted}`
}

function failureOf({ name, error, failedHeight }: SquidState): UserError {
  const place = failedHeight === null ? '' : ` in block ${failedHeight}`
  return new UserError('SQUID_FAILED', `The squid ${name} has failed${place}: ${error}`)
}
