import { WaitingRoom } from '../../async/waiting-room'
import type { Hex, RawBlock } from '../chain'
import { Oversize } from '../errors'

export interface BlockSource {
  hashes(from: number, to: number, signal: AbortSignal): Promise<Hex[]>
  /** May reject with `Oversize`, but not for one block. */
  blocks(from: number, hashes: Hex[], signal: AbortSignal): Promise<RawBlock[]>
}

interface Stride {
  from: number
  to: number
  /** Null where the blocks are too big together. */
  take(): Promise<RawBlock[] | null>
  isIn: boolean
}

const HASHES_PER_CALL = 2048
const STRIDE_BYTES = 512 * 1024
const LONGEST_STRIDE = 256
const WIDEST_WINDOW = 16
const BYTES_AHEAD = 16 * 2 ** 20
/** A stride that takes longer has queued at the node, where it also holds up reads of storage. */
const SLOW_STRIDE = 2000
/** What a header and two envelopes take. */
const BLOCK_OVERHEAD = 500

/**
 * Fetches finalized blocks ahead of their reader, in strides of about 512 KB. The window of strides widens while the
 * reader has to wait and narrows when the node slows down, so it is no wider than the link needs.
 */
export class Prefetcher {
  private strideBytes = STRIDE_BYTES
  private length = 16
  private window = 2
  /** Fewer strides fit where each is one large block. */
  private fitting = WIDEST_WINDOW

  constructor(private readonly source: BlockSource) {}

  async *read(from: number, to: number): AsyncIterable<RawBlock[]> {
    const stop = new AbortController()
    try {
      yield* this.readRange(from, to, new HashLists(this.source, from, to, stop.signal), stop.signal)
    } finally {
      stop.abort()
    }
  }

  private async *readRange(from: number, to: number, lists: HashLists, signal: AbortSignal): AsyncIterable<RawBlock[]> {
    const ahead: Stride[] = []
    const room = new WaitingRoom(1.5 * BYTES_AHEAD)
    const fill = () => {
      while (from <= to && ahead.length < Math.min(this.window, this.fitting)) {
        const last = Math.min(to, from + this.length - 1, lists.endOfList(from))
        ahead.push(this.fetch(from, last, lists, room, signal))
        from = last + 1
      }
    }
    for (fill(); ahead.length > 0;) {
      const stride = ahead.shift()!
      if (!stride.isIn) this.window = Math.min(WIDEST_WINDOW, this.window + 1)
      const blocks = await stride.take()
      if (!blocks) yield* this.readInParts(stride, lists, signal)
      lists.forgetBelow(stride.to + 1)
      fill()
      if (blocks) yield blocks
    }
  }

  private async *readInParts({ from, to }: Stride, lists: HashLists, signal: AbortSignal): AsyncIterable<RawBlock[]> {
    const middle = (from + to) >>> 1
    let bytes = 0
    for (const [first, last] of [
      [from, middle],
      [middle + 1, to],
    ]) {
      for await (const blocks of this.readRange(first, last, lists, signal)) {
        bytes += sizeOf(blocks)
        yield blocks
      }
    }
    // The limit of the node, or of the link, is below this size.
    this.strideBytes = Math.min(this.strideBytes, bytes / 2)
  }

  private fetch(from: number, to: number, lists: HashLists, room: WaitingRoom, signal: AbortSignal): Stride {
    const fetch = async () => {
      const hashes = await lists.get(from, to)
      const started = performance.now()
      try {
        const blocks = await this.source.blocks(from, hashes, signal)
        this.adapt(blocks, performance.now() - started)
        return blocks
      } catch (error) {
        if (!(error instanceof Oversize)) throw error
        this.window = Math.max(1, this.window >> 1)
        this.length = Math.min(this.length, hashes.length >> 1)
        return null
      } finally {
        stride.isIn = true
      }
    }
    const stride: Stride = { from, to, take: room.add(fetch, (blocks) => sizeOf(blocks ?? [])), isIn: false }
    return stride
  }

  private adapt(blocks: RawBlock[], took: number): void {
    this.strideBytes = Math.min(STRIDE_BYTES, this.strideBytes * 1.01)
    const bytes = sizeOf(blocks)
    this.fitting = Math.ceil(BYTES_AHEAD / bytes)
    const length = Math.floor((this.strideBytes * blocks.length) / bytes)
    const inTime = took > SLOW_STRIDE ? blocks.length >> 1 : this.length * 4
    this.length = Math.max(1, Math.min(LONGEST_STRIDE, length, inTime))
    if (took > SLOW_STRIDE) this.window = Math.max(1, this.window - 2)
  }
}

/** The hashes of a range, fetched in long lists and one list ahead, so that no stride waits a round trip for its own. */
class HashLists {
  private readonly lists = new Map<number, Promise<Hex[]>>()

  constructor(
    private readonly source: BlockSource,
    private readonly from: number,
    private readonly to: number,
    private readonly signal: AbortSignal,
  ) {}

  endOfList(height: number): number {
    return this.startOfList(height) + HASHES_PER_CALL - 1
  }

  async get(from: number, to: number): Promise<Hex[]> {
    const start = this.startOfList(from)
    const list = this.list(start)
    if (start + HASHES_PER_CALL <= this.to) this.list(start + HASHES_PER_CALL).catch(() => {})
    return (await list).slice(from - start, to - start + 1)
  }

  forgetBelow(height: number): void {
    this.lists.delete(this.startOfList(height) - HASHES_PER_CALL)
  }

  private startOfList(height: number): number {
    return height - ((height - this.from) % HASHES_PER_CALL)
  }

  private list(start: number): Promise<Hex[]> {
    const list =
      this.lists.get(start) ?? this.source.hashes(start, Math.min(this.to, this.endOfList(start)), this.signal)
    this.lists.set(start, list)
    return list
  }
}

function sizeOf(blocks: RawBlock[]): number {
  let bytes = 0
  for (const { extrinsics, events } of blocks) {
    bytes += BLOCK_OVERHEAD + (events?.length ?? 0)
    for (const extrinsic of extrinsics) bytes += extrinsic.length
  }
  return bytes
}
