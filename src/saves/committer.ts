import { setTimeout as sleep } from 'node:timers/promises'
import { saveEnvelope as envelope, type Metasave } from 'metasave-indexer/client'
import { UserError } from '../errors'
import type { Finality, Write, Writer } from '../writer'
import type { Commit } from './order'
import { SlotReader, type SlotState } from './slot-reader'

const PATIENCE_MS = 100_000
const FINALITY_POLL_MS = 250

/**
 * Lands a commit at most once, and only on its parent. The chain itself enforces that, so it holds across processes,
 * accounts, restarts and transactions that arrive late:
 *
 * Each version has a guard, an empty entry. A commit is one `batch_all` that removes all of the slot's guards, and
 * removing a missing key fails. So of two commits that saw one guard, the second fails whole. An empty slot has no
 * guard: there a commit first writes one of its own, a claim, and reads again. Of two claimants the later one sees both.
 */
export async function land(commit: Commit, writer: Writer, indexer: Metasave, finality: Finality): Promise<void> {
  const { game, player, route, slot, head, parent } = commit
  const reader = new SlotReader(indexer, commit)
  const claim = envelope.guardKey(slot, envelope.newVersion())

  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
    const state = await reader.stateAt((await writer.state()).block.hash)
    const current = state.head?.version ?? null

    if (head ? current !== parent || !parent : !current) {
      const landing = await reader.landing(state)
      if (landing && finality === 'FINALIZED' && !landing.finalized) {
        await sleep(FINALITY_POLL_MS)
        continue
      }
      if (landing || !head) return
    }
    if (current !== parent)
      throw new UserError(
        'SAVE_CONFLICT',
        `The slot "${slot}" holds ${current ?? 'nothing'}, not ${parent ?? 'nothing'}.`,
      )
    if (head) envelope.checkRoom(slot, head, state.entries, writer.limits.bound ?? writer.limits.maxCallSize)

    const guard = current && envelope.guardKey(slot, current)
    if (!state.entries.some(({ key }) => key.equals(guard) || key.equals(claim))) {
      await writer.set({ game, player, route, key: claim, value: '' }, { finality: 'BEST' }).catch(unlessOvertaken)
      continue
    }
    const result = await writer.batch(writesFor(commit, state), { finality }).catch(unlessOvertaken)
    if (result) return reader.awaitBlock(result.block.hash)
  }
  throw new UserError('SAVE_CONTENDED', `The commit to "${slot}" is not settled yet. Send it again.`)
}

/** Another commit took a guard first, or a fork dropped the transaction: the next read tells what to do. */
function unlessOvertaken(error: Error & { code?: string }): undefined {
  if (error.name !== 'NotFound' && error.code !== 'WRITE_DROPPED') throw error
}

function writesFor({ game, player, route, slot, head, blob, cover }: Commit, state: SlotState): Write[] {
  const set = (key: string, value: Uint8Array): Write => ({ op: 'set', game, player, route, key, value })
  const heightOf = (name: string) => state.entries.find(({ key }) => key.equals(name))?.height ?? Infinity
  const kept = new Set<string>()
  const sets: Write[] = []
  if (head) {
    const parts = [
      { key: envelope.blobKey(slot), bytes: blob, hash: 'blobSha256' },
      { key: envelope.coverKey(slot), bytes: cover, hash: 'coverSha256' },
    ] as const
    for (const { key, bytes, hash } of parts) {
      if (!head[hash]) continue
      kept.add(key)
      // Bytes cost fees, and a cover often stays the same. The old head vouches for nothing that changed after it.
      if (head[hash] !== state.head?.[hash] || heightOf(key) > heightOf(envelope.headKey(slot)))
        sets.push(set(key, bytes))
    }
    kept.add(envelope.headKey(slot))
    sets.push(set(envelope.headKey(slot), envelope.encodeHead(head)))
    sets.push(set(envelope.guardKey(slot, head.version), new Uint8Array()))
  }
  const removed = state.entries.filter(({ key }) => envelope.isPartOf(slot, key) && !kept.has(key.text!))
  return [...removed.map(({ key }): Write => ({ op: 'remove', game, player, route, key: key.bytes })), ...sets]
}
