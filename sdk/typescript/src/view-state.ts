import { publicKey } from './address'
import { Bytes, type BytesLike } from './bytes'
import type { Reading } from './manifest/read'
import type { Change, Entry, FeedMessage, Filter, Place, Readings, Route } from './types'
import { coversManifest, isManifest } from './view-filter'
import type { ViewManifests } from './view-manifests'

/** One step of the view. What is `previous` is always what the view held, so updates alone can keep a copy of it. */
export interface Update extends Place, Readings {
  /** Null: the entry is gone. */
  value: Bytes | null
  previous: Bytes | null
  /**
   * `snapshot`: state that was loaded, or read again by another manifest, and not something that just happened.
   * `retraction`: a fork undid a change.
   */
  cause: 'snapshot' | 'change' | 'retraction'
  /** Null where the cause is `snapshot`. */
  change: Change | null
}

export interface Lookup {
  game: number
  /** In any form. Left out: the world. */
  player?: string | null
  /** Default `EXTERNAL`. */
  route?: Route
  key: BytesLike
}

export const idOf = ({ game, player, route = 'EXTERNAL', key }: Lookup) =>
  `${game} ${player ? publicKey(player) : ''} ${route} ${Bytes.from(key).base64}`

/** A view's entries and the manifests by which they are read, at one block. */
export class ViewState {
  readonly entries = new Map<string, Entry>()

  /** With no manifests, what the values mean is not known. */
  constructor(
    private readonly filter: Filter,
    readonly manifests?: ViewManifests,
  ) {}

  load(entries: Omit<Entry, keyof Reading>[]): this {
    for (const entry of entries) this.entries.set(idOf(entry), { ...entry, ...this.read(entry, entry.value) })
    return this
  }

  apply(messages: FeedMessage[]): Update[] {
    const blocks: FeedMessage[] = []
    for (const message of messages) {
      const last = blocks.at(-1)
      if (last?.kind !== message.kind || last.block.hash !== message.block.hash)
        blocks.push({ ...message, changes: [] })
      for (const change of message.changes) blocks.at(-1)!.changes.push(change)
    }
    return blocks.flatMap((block) => this.applyBlock(block))
  }

  /** Reads the entries of these games, or of all, by the manifests as they now are. */
  readAgain(games?: Set<number>): Update[] {
    const updates: Update[] = []
    for (const [id, before] of this.entries) {
      if (games && !games.has(before.game)) continue
      const after = { ...before, ...this.read(before, before.value) }
      if (isSame(before, after)) continue
      this.entries.set(id, after)
      updates.push(updateOf(after, before, after))
    }
    return updates
  }

  differenceFrom(earlier: ViewState): Update[] {
    return [...new Map([...earlier.entries, ...this.entries])].flatMap(([id, place]) => {
      const [before, after] = [earlier.entries.get(id), this.entries.get(id)]
      return before && after && isSame(before, after) ? [] : updateOf(place, before, after)
    })
  }

  private applyBlock(message: FeedMessage): Update[] {
    // A manifest gives meaning to all of its block, wherever in it it was written.
    const published = message.changes.filter(isManifest)
    for (const { game, value } of published) this.manifests?.publish(game, value)
    const updates = message.changes
      .filter((change) => !isManifest(change) || coversManifest(this.filter, change.game))
      .map((change) => this.applyChange(change, message))
    return published.length ? updates.concat(this.readAgain(new Set(published.map(({ game }) => game)))) : updates
  }

  private applyChange(unread: Change, message: FeedMessage): Update {
    const { game, player, route, key, value } = unread
    const [reading, { data, number }] = [this.read(unread, value), this.read(unread, unread.previous)]
    const change = { ...unread, ...reading, previousData: data, previousNumber: number }
    const id = idOf(change)
    const before = this.entries.get(id)
    const isUndone = message.kind === 'RETRACTED'
    // A retraction does not say who wrote the value that it brings back, or when.
    const origin = isUndone
      ? { updatedAt: message.block, author: null }
      : { updatedAt: change.block, author: change.author }
    if (value) this.entries.set(id, { game, player, route, key, value, ...reading, ...origin })
    else this.entries.delete(id)
    return { ...updateOf(change, before, this.entries.get(id)), cause: isUndone ? 'retraction' : 'change', change }
  }

  private read(place: Place, value: Bytes | null): Reading {
    return this.manifests?.read(place, value) ?? { data: null, number: null }
  }
}

const isSame = (a: Entry, b: Entry) =>
  a.value.equals(b.value) && a.number === b.number && JSON.stringify(a.data) === JSON.stringify(b.data)

function updateOf({ game, player, route, key }: Place, before?: Entry, after?: Entry): Update {
  const { value = null, data = null, number = null } = after ?? {}
  const { value: previous = null, data: previousData = null, number: previousNumber = null } = before ?? {}
  const values = { value, data, number, previous, previousData, previousNumber }
  return { game, player, route, key, ...values, cause: 'snapshot', change: null }
}
