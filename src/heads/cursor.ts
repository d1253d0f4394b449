import type { BlockId, Hex } from '../chain/chain'
import { UserError } from '../errors'

/** The order is part of the stored format: append only. */
const KINDS = ['feed', 'snapshot', 'entries', 'history', 'ranking', 'playersWhere'] as const
export type CursorKind = (typeof KINDS)[number]

export interface Position extends BlockId {
  kind: CursorKind
  /**
   * In the feed, the client holds the block's changes below this position, so one form serves on the way forward and
   * in a retraction. In history it is the last change, and elsewhere the last entry.
   */
  place: number
  /**
   * In a snapshot, how many of the block's changes it includes: a repair may add more while it is being read.
   * In a ranking, how many places there are down to this one.
   */
  included?: number
}

export interface Cursor extends Position {
  /** The finalized height that the client has been told. */
  toldFinalized: number
}

/** A place past all of a block's changes. */
export const WHOLE_BLOCK = 2 ** 31 - 1

/** How long a cursor's block may take to reach a server that lags. */
export const AHEAD_WAIT_MS = 2000

// Version 1: version, kind, 8 bytes of the genesis hash, height, block hash, place, finalized height, included.
const VERSION = 1
const [KIND, CHAIN, HEIGHT, HASH, PLACE, TOLD, INCLUDED, SIZE] = [1, 2, 10, 14, 46, 52, 56, 60]

const chainTag = (genesisHash: Hex) => genesisHash.slice(2, 2 + 2 * (HEIGHT - CHAIN))

export function encodeCursor(genesisHash: Hex, position: Position, toldFinalized = 0): string {
  const bytes = Buffer.allocUnsafe(SIZE).fill(0)
  bytes[0] = VERSION
  bytes[KIND] = KINDS.indexOf(position.kind)
  bytes.write(chainTag(genesisHash), CHAIN, 'hex')
  bytes.writeInt32BE(position.height, HEIGHT)
  bytes.write(position.hash.slice(2), HASH, PLACE - HASH, 'hex')
  bytes.writeUIntBE(position.place, PLACE, TOLD - PLACE)
  bytes.writeInt32BE(toldFinalized, TOLD)
  bytes.writeInt32BE(position.included ?? 0, INCLUDED)
  return bytes.toString('base64url')
}

export function decodeCursor(genesisHash: Hex, text: string, ...kinds: CursorKind[]): Cursor {
  const bytes = Buffer.from(text.slice(0, 2 * SIZE), 'base64url')
  const kind = KINDS[bytes[KIND]]
  if (bytes.length !== SIZE || bytes.toString('base64url') !== text || bytes[0] !== VERSION || !kind) throw notACursor()
  const cursor = {
    kind,
    height: bytes.readInt32BE(HEIGHT),
    hash: `0x${bytes.toString('hex', HASH, PLACE)}`,
    place: bytes.readUIntBE(PLACE, TOLD - PLACE),
    toldFinalized: bytes.readInt32BE(TOLD),
    included: bytes.readInt32BE(INCLUDED),
  }
  const placesAChange = kind === 'feed' || kind === 'history'
  if (cursor.height < 0 || (placesAChange && cursor.place > WHOLE_BLOCK)) throw notACursor()
  if (!kinds.includes(kind)) {
    const origin = kind === 'snapshot' ? 'feed' : kind
    throw new UserError('BAD_CURSOR', `This cursor came from \`${origin}\`, and works only there.`)
  }
  if (bytes.toString('hex', CHAIN, HEIGHT) !== chainTag(genesisHash)) throw cursorExpired('is of another chain')
  return cursor
}

/** The height of the block that a cursor of any kind stands on, with nothing else checked. */
export function heightOfCursor(text: string): number | undefined {
  const bytes = Buffer.from(text.slice(0, SIZE), 'base64url')
  return bytes[0] === VERSION && bytes.length >= HASH ? bytes.readInt32BE(HEIGHT) : undefined
}

/** The `included` of a cursor of any kind, with nothing else checked. 0 for text that is none. */
export function includedInCursor(text: string): number {
  const bytes = Buffer.from(text.slice(0, (SIZE / 3) * 4), 'base64url')
  return bytes[0] === VERSION && bytes.length === SIZE ? Math.max(0, bytes.readInt32BE(INCLUDED)) : 0
}

export function notACursor(): UserError {
  return new UserError('BAD_CURSOR', 'This is not a cursor. Pass one exactly as the server gave it.')
}

export function cursorExpired(reason: string): UserError {
  return new UserError('CURSOR_EXPIRED', `The cursor ${reason}. Start again without it, from a snapshot.`)
}

export function cursorAhead({ height }: BlockId): UserError {
  return new UserError(
    'CURSOR_AHEAD',
    `The cursor's block ${height} has not reached this server yet. Try again shortly.`,
  )
}
