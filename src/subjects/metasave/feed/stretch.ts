import type { BlockId } from '../../../chain/chain'
import type { Sql } from '../../../store/sql'
import { tipOf, type BlockRef, type Finality, type Head, type Tip } from '../../../heads/blocks'
import { retractionOf, type Change } from './change'
import { blockAfterChanges, readChanges, readEntries, readOrphanedChanges, type Place } from './change-queries'
import { WHOLE_BLOCK, type Position } from '../../../heads/cursor'
import { mayBeSparse, type Filter } from './filter'
import { giveMeaning } from './meaning'
import { locate } from '../../../heads/locate'

const PAGE_CHANGES = 2000
/** The most that one statement sifts for a filter that no index serves, so that a long catch-up never times out. */
const SIFTED_CHANGES = 100_000

/** Changes that go out under one kind and one block. */
export interface Segment {
  kind: 'SNAPSHOT' | 'CHANGES' | 'RETRACTED'
  block: BlockRef
  changes: Change[]
  /** Only in a snapshot: the place in the feed whose state it gives, and whether these are its last entries. */
  snapshot?: { of: Position; isLast: boolean }
}

/** The next part of the way from a position to the tip. */
export interface Stretch {
  segments: Segment[]
  end: Position
  /** `end` is the tip. Otherwise there is more to read. */
  isCaughtUp: boolean
}

/**
 * Each change is read at its segment's block. For a snapshot and a retraction that is the block whose state the client
 * then holds, and not the one that made the change.
 */
export function giveSegmentsMeaning(sql: Sql, segments: Segment[]): Promise<void> {
  const heights = new Map(segments.flatMap(({ block, changes }) => changes.map((change) => [change, block.height])))
  return giveMeaning(sql, [...heights.keys()], (change) => heights.get(change)!)
}

export const endOf = ({ height, hash, changeCount }: Tip): Position => ({
  kind: 'feed',
  height,
  hash,
  place: changeCount,
})

export const isSamePosition = (a: Position, b: Position) =>
  a.hash === b.hash && a.place === b.place && a.kind === b.kind

/** Where a client stands once it has applied a segment up to this change. */
export function positionAfter({ kind, changes, snapshot }: Segment, change: Change): Position {
  if (snapshot?.isLast && change === changes.at(-1)) return snapshot.of
  if (snapshot) return { ...snapshot.of, kind: 'snapshot', place: change.entry, included: snapshot.of.place }
  const { height, hash } = change.block
  return { kind: 'feed', height, hash, place: kind === 'CHANGES' ? change.position + 1 : change.position }
}

const pastBlock = ({ height, hash }: BlockId): Position => ({ kind: 'feed', height, hash, place: WHOLE_BLOCK })

/**
 * Reads on from a position: the rest of a snapshot, or what a fork undid, and then new changes. `sql` must see one
 * state, the one that `head` was read from. Null where the position's block has not reached this index yet.
 */
export async function readStretch(
  sql: Sql,
  head: Head,
  from: Position,
  filter: Filter,
  finality: Finality,
): Promise<Stretch | null> {
  const tip = tipOf(head, finality)
  const location = await locate(sql, head, from)
  if (location.is === 'ahead') return null
  // What another server called final is never taken back: this one has yet to hear of it.
  const mustBeFinal = finality === 'FINALIZED' || from.kind === 'snapshot'
  if (mustBeFinal && from.height > head.finalized.height) return null

  const request = { filter, limit: PAGE_CHANGES, finalizedHeight: head.finalized.height }
  const segments: Segment[] = []
  const cutShort = (): Stretch => {
    const last = segments.at(-1)!
    return { segments, end: positionAfter(last, last.changes.at(-1)!), isCaughtUp: false }
  }

  let start = from
  if (location.is === 'orphaned') {
    const { changes, hasMore } = await readOrphanedChanges(sql, request, location.orphans, [from.height, from.place])
    if (changes.length > 0)
      segments.push({ kind: 'RETRACTED', block: location.block, changes: changes.map(retractionOf) })
    if (hasMore) return cutShort()
    start = pastBlock(location.block)
  } else if (from.kind === 'snapshot') {
    start = { kind: 'feed', height: from.height, hash: from.hash, place: from.included! }
    const { changes, hasMore } = await readEntries(sql, request, [start.height, start.place], from.place)
    segments.push({ kind: 'SNAPSHOT', block: location.block, changes, snapshot: { of: start, isLast: !hasMore } })
    if (hasMore) return cutShort()
  }

  if (start.height < tip.height || start.place < tip.changeCount) {
    const place: Place = [start.height, start.place]
    const far = mayBeSparse(filter) ? await blockAfterChanges(sql, place, SIFTED_CHANGES) : undefined
    const last = far && far.height < tip.height ? far : tip
    const { changes, hasMore } = await readChanges(sql, request, place, [last.height, WHOLE_BLOCK])
    let segment: Segment | undefined
    for (const change of changes) {
      if (segment?.block.height === change.block.height) segment.changes.push(change)
      else segments.push((segment = { kind: 'CHANGES', block: change.block, changes: [change] }))
    }
    if (hasMore) return cutShort()
    if (last !== tip) return { segments, end: pastBlock(last), isCaughtUp: false }
  }
  return { segments, end: endOf(tip), isCaughtUp: true }
}
