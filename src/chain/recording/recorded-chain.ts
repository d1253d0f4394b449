import { setImmediate as nextTurn } from 'node:timers/promises'
import { UserError } from '../../errors'
import {
  LONGEST_PAGE,
  sizeOf,
  type Chain,
  type ChangeQuery,
  type Heads,
  type Hex,
  type RawBlock,
  type Reading,
} from '../chain'
import { ChainClosed, NoProofs, Oversize } from '../errors'
import { toHeader, toRawBlock } from '../node-header'
import { Pager } from '../pager'
import { sameHeads } from '../same-heads'
import type { ChainOptions } from '../settings'
import { pagesByKey, pagesUnder } from '../values-by-key'
import { Wakeup } from '../../async/wakeup'
import { EVENTS_KEY } from '../well-known-keys'
import { Playhead } from './playhead'
import type { RecordedBlock, Recording, Step } from './recording'
import { rpcMethods, type RpcMethods } from './rpc-methods'
import { scheduleOf } from './schedule'

const STRIDE_BLOCKS = 250
const STRIDE_DIGITS = 2 ** 20
const KEYS_PER_PAGE = 1000

export interface PlayOptions extends Pick<ChainOptions, 'playFrom'> {
  /** Times the recording's own pace. Left out, all of it is there at once. */
  speed?: number
}

/** A recording that behaves as a chain. Its clock starts at the first wait for new heads. */
export class RecordedChain implements Chain {
  readonly isRecorded = true
  private readonly playhead: Playhead
  private readonly methods: RpcMethods
  /** When each step is due, in milliseconds of play. */
  private readonly schedule: number[] = []
  private readonly wakeup = new Wakeup()
  private clockStart: number | undefined
  private isClosed = false

  constructor(
    private readonly recording: Recording,
    { speed, playFrom }: PlayOptions = {},
  ) {
    this.playhead = new Playhead(recording)
    this.methods = rpcMethods(this.playhead)
    if (speed === undefined) return
    this.schedule = scheduleOf(recording).map((time) => time / speed)
    this.playhead.position = startingStep(recording, playFrom)
  }

  get lastHeads(): Heads {
    return this.playhead.heads
  }

  async identity() {
    return this.open().identity
  }

  async heads(known?: Heads, signal?: AbortSignal): Promise<Heads | null> {
    const { playhead, schedule } = this
    for (;;) {
      this.open()
      signal?.throwIfAborted()
      if (!sameHeads(playhead.heads, known)) return playhead.heads
      if (playhead.isAtEnd) return null
      this.clockStart ??= performance.now() - schedule[playhead.position]
      const played = performance.now() - this.clockStart
      if (schedule[playhead.position + 1] > played)
        await this.wakeup.wait(schedule[playhead.position + 1] - played, signal)
      else this.advance(played)
    }
  }

  async hashAt(height: number) {
    this.open()
    return this.playhead.hashAt(height)
  }

  async header(hash: Hex) {
    const block = this.open().blocks.get(hash)
    return block ? toHeader(hash, block.header) : null
  }

  async block(hash: Hex) {
    const block = this.open().blocks.get(hash)
    return block ? this.toRaw(block) : null
  }

  async *finalizedBlocks(from: number, to: number): AsyncIterable<RawBlock[]> {
    for (let height = from; height <= to;) {
      // Nothing here waits for input, so without this a backfill would shut out timers and sockets.
      await nextTurn()
      const stride: RawBlock[] = []
      for (let weight = 0; height <= to && stride.length < STRIDE_BLOCKS && weight < STRIDE_DIGITS; height++) {
        const block = this.toRaw(this.open().block(height))
        weight += sizeOf(block)
        stride.push(block)
      }
      yield stride
    }
  }

  async oldestState() {
    return this.open().firstHeight
  }

  async runtimeVersion(at: Hex) {
    return this.open().block(at).runtime.version
  }

  async metadata(at: Hex) {
    return this.open().block(at).runtime.metadata
  }

  async storage(keys: Hex[], at: Hex, isOnePage = false) {
    const block = this.open().block(at)
    let digits = 0
    return keys.map((key) => {
      if (isOnePage && digits > LONGEST_PAGE) throw new Oversize()
      const value = this.recording.storage(block, key)
      if (typeof value === 'string') digits += value.length
      return value
    })
  }

  async *keys(prefix: Hex, at: Hex, after?: Hex): AsyncIterable<Hex[]> {
    for (;;) {
      const page = this.open().keys(at, prefix, after, KEYS_PER_PAGE)
      if (page.length > 0) yield page
      if (page.length < KEYS_PER_PAGE) return
      after = page[page.length - 1]
    }
  }

  async *changes({ prefixes, since, at, keys = [] }: ChangeQuery): AsyncIterable<Reading> {
    // A page that turns out too long costs no request here, so there is no need of a sample.
    const pager = new Pager(0)
    yield* pagesByKey(this, keys, at, pager)
    if (since === null) {
      for (const prefix of prefixes) yield* pagesUnder(this, prefix, at)
      return
    }
    for (let block = this.open().block(at); block.hash !== since; block = block.parent) {
      if (!block.parent) throw new NoProofs(`The recording does not list the changes of block ${block.height}.`)
      const written = block.written.filter((key) => prefixes.some((prefix) => key.startsWith(prefix)))
      yield* pagesByKey(this, written, at, pager)
    }
  }

  async proof(): Promise<never> {
    throw new NoProofs('A recording has no proofs. Use --rpc in place of --replay.')
  }

  async request<Result>(method: string, params: unknown[] = []): Promise<Result> {
    this.open()
    if (Object.hasOwn(this.methods, method)) return this.methods[method](...params) as Result
    throw new UserError('NEEDS_NODE', `A recording cannot answer ${method}. Use --rpc in place of --replay.`)
  }

  async close() {
    this.isClosed = true
    this.wakeup.wake()
  }

  /** Takes the steps that are due, but never past a branch that is about to be left: a slow reader sees each fork. */
  private advance(played: number): void {
    const { playhead, schedule, recording } = this
    do {
      playhead.position++
      const { best } = playhead.step
      const next = recording.steps[playhead.position + 1]?.best
      if (next !== best && next?.parent !== best) return
    } while (schedule[playhead.position + 1] <= played)
  }

  private toRaw(block: RecordedBlock): RawBlock {
    const events = this.recording.storage(block, EVENTS_KEY)
    return toRawBlock(block.hash, block.header, block.extrinsics, typeof events === 'string' ? events : null)
  }

  private open(): Recording {
    if (this.isClosed) throw new ChainClosed()
    return this.recording
  }
}

function startingStep(recording: Recording, from: PlayOptions['playFrom']): number {
  const { steps, blocks, firstHeight } = recording
  const resumed = from?.hash === undefined ? undefined : blocks.get(from.hash)
  // The index may hold a block as final, so play must not leave it again.
  const leaves = ({ best }: Step) => recording.ancestor(best, resumed!.height) !== resumed
  const earliest = resumed?.isCanonical ? steps.findLastIndex(leaves) + 1 : (resumed?.step ?? 0)
  // A snapshot is taken of a final block, so play begins only once that block is final.
  const finalHeight = Math.max(firstHeight, resumed ? 0 : (from?.height ?? 0))
  const found = steps.findIndex((step, index) => index >= earliest && step.finalized.height >= finalHeight)
  return found < 0 ? steps.length - 1 : found
}
