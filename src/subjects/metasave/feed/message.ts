import type { Hex } from '../../../chain/chain'
import type { BlockRef } from '../../../heads/blocks'
import type { Change } from './change'
import { encodeCursor, type Position } from '../../../heads/cursor'
import { positionAfter, type Segment } from './stretch'

const MESSAGE_CHANGES = 500
const MESSAGE_BYTES = 2 ** 20
const ANSWER_WEIGHT = 4 * 2 ** 20

export interface FeedMessage {
  kind: Segment['kind'] | 'FINALIZED'
  block: BlockRef
  changes: Change[]
  cursor: string
  reset: boolean
  more: boolean
  finalizedHeight: number
}

/** What all messages made at one moment share. */
export interface Stamp {
  genesisHash: Hex
  finalizedHeight: number
}

/** A message with no changes. */
export function noticeOf(stamp: Stamp, kind: FeedMessage['kind'], block: BlockRef, position: Position): FeedMessage {
  const { genesisHash, finalizedHeight } = stamp
  const cursor = encodeCursor(genesisHash, position, finalizedHeight)
  return { kind, block, changes: [], cursor, reset: false, more: false, finalizedHeight }
}

const decodingWeightOf = ({ meaning, value, previous }: Change) =>
  meaning ? meaning.weightOf(value) + meaning.weightOf(previous) : 0

/** As many as one answer can decode, and at least one. A client of the feed has no page size to lower. */
export function firstMessagesOf(messages: FeedMessage[]): FeedMessage[] {
  let weight = 0
  const count = messages.findIndex(({ changes }, index) => {
    for (const change of changes) weight += decodingWeightOf(change)
    return index > 0 && weight > ANSWER_WEIGHT
  })
  return count < 0 ? messages : messages.slice(0, count)
}

function split(changes: Change[]): Change[][] {
  const parts: Change[][] = [[]]
  let bytes = 0
  for (const change of changes) {
    const size = change.key.size + (change.value?.size ?? 0) + (change.previous?.size ?? 0) + decodingWeightOf(change)
    const count = parts.at(-1)!.length
    if (count === MESSAGE_CHANGES || (count > 0 && bytes + size > MESSAGE_BYTES)) {
      parts.push([])
      bytes = 0
    }
    parts.at(-1)!.push(change)
    bytes += size
  }
  return parts
}

export function messagesOf(stamp: Stamp, segments: Segment[], isCaughtUp: boolean): FeedMessage[] {
  const messages: FeedMessage[] = []
  for (const segment of segments) {
    for (const changes of split(segment.changes)) {
      const message = noticeOf(stamp, segment.kind, segment.block, positionAfter(segment, changes.at(-1)!))
      message.changes = changes
      message.more = true
      messages.push(message)
    }
  }
  if (isCaughtUp && messages.length > 0) messages.at(-1)!.more = false
  return messages
}
