import type { Hex } from '../../../chain/chain'
import type { RecordChange, Route } from '../record'
import { Blob } from './blob'
import type { Meaning } from './meaning'
import type { BlockRef } from '../../../heads/blocks'

export type { Route }
export type Operation = RecordChange['operation']
export type Source = RecordChange['source']

export interface Change {
  id: string
  game: number
  player: string | null
  route: Route
  key: Blob
  operation: Operation
  value: Blob | null
  previous: Blob | null
  source: Source
  author: string | null
  /** HEIGHT-INDEX */
  extrinsic: string | null
  block: BlockRef
  position: number
  /** The entry's number in the index. */
  entry: number
  /** The index of the event that reports the dispatch behind a `STORAGE` change. */
  event: number | null
  /** Only where it was asked for. */
  meaning?: Meaning
}

/** The columns of a `ChangeRow`, for `store.changes c` and `store.blocks b`. */
export const CHANGE_COLUMNS = `c.height, c.position, c.entry, c.game, c.player, c.route, c.key, c.operation, c.value,
  c.previous, c.source, c.author, c.extrinsic, c.event, b.hash, b.time`

export interface ChangeRow {
  height: number
  position: number
  entry: string
  game: string
  player: string | null
  route: Route
  key: Buffer
  operation: Operation
  value: Buffer | null
  previous: Buffer | null
  source: Source
  author: string | null
  extrinsic: number | null
  event: number | null
  hash: Hex
  time: Date | null
}

/** The same as `store.change_id` in SQL. */
function changeId(height: number, position: number, blockHash: Hex): string {
  return `${String(height).padStart(10, '0')}-${String(position).padStart(8, '0')}-${blockHash.slice(2, 18)}`
}

export function changeOf(row: ChangeRow, finalizedHeight: number): Change {
  const { height, position, hash } = row
  return {
    id: changeId(height, position, hash),
    game: Number(row.game),
    player: row.player,
    route: row.route,
    key: new Blob(row.key),
    operation: row.operation,
    value: row.value && new Blob(row.value),
    previous: row.previous && new Blob(row.previous),
    source: row.source,
    author: row.author,
    extrinsic: row.extrinsic === null ? null : `${height}-${row.extrinsic}`,
    block: { height, hash, time: row.time, finalized: height <= finalizedHeight },
    position,
    entry: Number(row.entry),
    event: row.event,
  }
}

/** The change that undoes this one. */
export function retractionOf(change: Change): Change {
  const { value, previous, block } = change
  return {
    ...change,
    operation: previous ? 'SET' : 'REMOVE',
    value: previous,
    previous: value,
    block: { ...block, finalized: false },
  }
}
