import { publicKey } from './address'
import { Bytes, type BytesLike } from './bytes'
import { MetasaveError, notify } from './errors'
import { Feed } from './feed'
import { toWire } from './selections'
import type { DeviceStorage } from './storage'
import type { Listeners } from './subscription'
import type { Connection } from './transport/connection'
import type { BlockRef, Change, ConnectionState, Entry, FeedMessage, Filter, Finality, Place, Route } from './types'
import { ViewStore } from './view-store'

/** One step of the view. `previous` is always what the view held, so updates alone can keep a copy of it. */
export interface Update extends Place {
  /** Null: the entry is gone. */
  value: Bytes | null
  previous: Bytes | null
  /** `snapshot`: state that was loaded, not something that just happened. `retraction`: a fork undid a change. */
  cause: 'snapshot' | 'change' | 'retraction'
  /** Null where the cause is `snapshot`. */
  change: Change | null
}

export interface LiveOptions extends Listeners {
  onChange?(update: Update): void
  finality?: Finality
  /** Keeps the view on the device: the next run starts with it, even offline, and is told only what it missed. */
  storage?: DeviceStorage
}

export interface Lookup {
  game: number
  /** In any form. Left out: the world. */
  player?: string | null
  /** Default `EXTERNAL`. */
  route?: Route
  key: BytesLike
}

const idOf = ({ game, player, route = 'EXTERNAL', key }: Lookup) =>
  `${game} ${player ? publicKey(player) : ''} ${route} ${Bytes.from(key).base64}`

/** The entries that match a filter, kept equal to the chain. It moves a whole block at a time. */
export class LiveView {
  /** Resolves once the view has first caught up with the server. Rejects if it is refused or closed before that. */
  readonly ready: Promise<void>
  state: ConnectionState = 'connecting'
  /** The last block that the view was told of. */
  block?: BlockRef
  /** No fork can undo a change at or below this height. */
  finalizedHeight = 0
  private held = new Map<string, Entry>()
  private cursor?: string
  /** Messages of a block or a snapshot whose end has not come. */
  private waiting: FeedMessage[] = []
  private readonly listeners = new Set<(update: Update) => void>()
  private readonly store?: ViewStore
  private readonly feed: Promise<Feed>
  private isClosed = false

  /** @internal */
  constructor(connection: Connection, filter: Filter, options: LiveOptions) {
    const { storage, finality = 'BEST', onChange } = options
    if (onChange) this.onChange(onChange)
    if (storage) this.store = new ViewStore(storage, `view ${connection.url} ${finality} ${toWire(filter)}`)
    let onState!: Listeners['onState']
    this.ready = new Promise((resolve, reject) => {
      onState = (state, error) => {
        this.state = state
        if (state === 'live') {
          this.settle()
          resolve()
        } else if (state === 'closed') reject(error ?? new MetasaveError('CLOSED', 'The view was closed.'))
        notify(options.onState, state, error)
      }
    })
    this.ready.catch(() => {})
    const onMessage = (message: FeedMessage) => this.receive(message)
    this.feed = this.restore().then(
      () => new Feed(connection, filter, { ...options, after: this.cursor, snapshot: true, onMessage, onState }),
    )
  }

  get size(): number {
    return this.held.size
  }

  get(lookup: Lookup): Bytes | undefined {
    return this.held.get(idOf(lookup))?.value
  }

  /** In no particular order. */
  entries(): Entry[] {
    return [...this.held.values()]
  }

  /** Listeners are called once the whole block is in the view. Returns the function that removes this one. */
  onChange(listener: (update: Update) => void): () => void {
    this.listeners.add(listener)
    return () => void this.listeners.delete(listener)
  }

  /** No update follows. Resolves once the copy on the device is written. */
  async close(): Promise<void> {
    this.isClosed = true
    ;(await this.feed).close()
    await this.store?.flush()
  }

  private async restore(): Promise<void> {
    const stored = await this.store?.read()
    if (!stored) return
    this.cursor = stored.cursor
    this.block = stored.block
    this.finalizedHeight = stored.finalizedHeight
    this.tell(this.replace(new Map(stored.entries.map((entry) => [idOf(entry), entry]))))
  }

  private receive(message: FeedMessage): void {
    const [first] = this.waiting
    if (message.reset) this.waiting = []
    else if (first?.kind === 'CHANGES' && message.kind === 'CHANGES' && first.block.hash !== message.block.hash)
      this.settle()
    this.waiting.push(message)
    if (!message.more) this.settle()
  }

  private settle(): void {
    const messages = this.waiting.splice(0)
    const last = messages.at(-1)
    if (!last || this.isClosed) return
    // A snapshot is built aside, so that the game sees neither an empty world nor an older one.
    const entries = messages[0].reset ? new Map<string, Entry>() : this.held
    const updates = messages.flatMap((message) => message.changes.map((change) => apply(entries, change, message)))
    const { cursor, block, finalizedHeight } = last
    Object.assign(this, { cursor, block, finalizedHeight })
    this.store?.writeSoon(() => ({ cursor, block, finalizedHeight, entries: this.entries() }))
    this.tell(entries === this.held ? updates : this.replace(entries))
  }

  private replace(entries: Map<string, Entry>): Update[] {
    const updates: Update[] = []
    for (const [id, { game, player, route, key }] of new Map([...this.held, ...entries])) {
      const [previous, value] = [this.held, entries].map((side) => side.get(id)?.value ?? null)
      if (!value?.equals(previous))
        updates.push({ game, player, route, key, value, previous, cause: 'snapshot', change: null })
    }
    this.held = entries
    return updates
  }

  private tell(updates: Update[]): void {
    for (const update of updates) for (const listener of this.listeners) if (!this.isClosed) notify(listener, update)
  }
}

function apply(entries: Map<string, Entry>, change: Change, message: FeedMessage): Update {
  const { game, player, route, key, value } = change
  const id = idOf(change)
  const previous = entries.get(id)?.value ?? null
  const isUndone = message.kind === 'RETRACTED'
  // A retraction does not say who wrote the value that it brings back, or when.
  const origin = isUndone
    ? { updatedAt: message.block, author: null }
    : { updatedAt: change.block, author: change.author }
  if (value) entries.set(id, { game, player, route, key, value, ...origin })
  else entries.delete(id)
  return { game, player, route, key, value, previous, cause: isUndone ? 'retraction' : 'change', change }
}
