import { WaitingRoom } from '../async/waiting-room'
import { Oversize } from './errors'

const PAGE_DIGITS = 4 * 2 ** 20
const DIGITS_AHEAD = 16 * 2 ** 20
const MOST_KEYS = 1000
const MOST_AHEAD = 8
/** The first page, where nothing is known of sizes. Keys begin with a hash, so it is a fair sample. */
const SAMPLE = 32

export interface Page {
  /** Its size, in hex digits. */
  digits: number
}

/** Asks for keys a page at a time, and sizes each page by the replies so far. */
export class Pager {
  private count = SAMPLE
  private ahead = 1
  /** Falls when the node refuses a page, and creeps back. */
  private allowed = MOST_KEYS

  /** `digitsEach` is what a key is expected to bring. */
  constructor(digitsEach?: number) {
    if (digitsEach !== undefined) this.fit(digitsEach)
  }

  /** In order. `ask` may reject with `Oversize`, but not for one key. */
  async *read<Key, Answer extends Page>(keys: Key[], ask: (part: Key[]) => Promise<Answer>): AsyncGenerator<Answer> {
    const room = new WaitingRoom(1.5 * DIGITS_AHEAD)
    const started: [Key[], () => Promise<Answer | null>][] = []
    for (let next = 0; next < keys.length || started.length > 0;) {
      while (next < keys.length && started.length < this.ahead) {
        const part = keys.slice(next, (next += this.count))
        const fetch = () => this.fetch(part, ask)
        started.push([part, room.add(fetch, (page) => page?.digits ?? 0)])
      }
      const [part, take] = started.shift()!
      const page = await take()
      if (page) yield page
      else {
        this.allowed = Math.min(this.allowed, Math.ceil(part.length / 4))
        this.count = Math.min(this.count, this.allowed)
        this.ahead = 1
        yield* this.read(part, ask)
      }
    }
  }

  private async fetch<Key, Answer extends Page>(part: Key[], ask: (part: Key[]) => Promise<Answer>) {
    try {
      const page = await ask(part)
      this.allowed = Math.min(MOST_KEYS, Math.ceil(this.allowed * 1.5))
      // A few small values say little of those to come.
      this.fit(page.digits / part.length, Math.max(this.count, 16 * part.length))
      return page
    } catch (error) {
      if (error instanceof Oversize && part.length > 1) return null
      throw error
    }
  }

  private fit(digitsEach: number, most = MOST_KEYS): void {
    this.count = Math.max(1, Math.min(most, this.allowed, Math.floor(PAGE_DIGITS / digitsEach)))
    const isStillGrowing = this.count === most && most < this.allowed
    const fitting = Math.floor(DIGITS_AHEAD / (this.count * digitsEach))
    this.ahead = isStillGrowing ? 1 : Math.max(1, Math.min(MOST_AHEAD, fitting))
  }
}
