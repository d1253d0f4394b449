import { inSpareTime } from '../../../async/spare-time'
import type { FeedMessage } from './message'
import type { Subscriber } from './subscriber'

/** A subscriber's messages one at a time. Unlike a generator, it can be ended while it waits. */
export class MessageStream implements AsyncIterableIterator<FeedMessage> {
  private messages: FeedMessage[] = []
  private taken = 0

  constructor(
    private readonly subscriber: Subscriber,
    signal: AbortSignal,
  ) {
    if (signal.aborted) subscriber.close()
    else signal.addEventListener('abort', () => subscriber.close(), { once: true })
  }

  async next(): Promise<IteratorResult<FeedMessage>> {
    if (this.taken === this.messages.length) {
      this.messages = []
      this.taken = 0
      try {
        this.messages = await this.subscriber.take()
      } finally {
        if (this.messages.length === 0) this.subscriber.close()
      }
      if (this.messages.length === 0) return { done: true, value: undefined }
    } else if (this.subscriber.isCatchingUp) await inSpareTime()
    return { done: false, value: this.messages[this.taken++] }
  }

  async return(): Promise<IteratorResult<FeedMessage>> {
    this.subscriber.close()
    return { done: true, value: undefined }
  }

  [Symbol.asyncIterator](): this {
    return this
  }
}
