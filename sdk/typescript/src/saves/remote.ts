import { Bytes, concat } from '../bytes'
import type { Metasave } from '../client'
import { MetasaveError, unreachable } from '../errors'
import { parseJson, send } from '../transport/http'
import type { Entry } from '../types'
import { checkRoom, decodeHead, encodeOrder, HEAD_PREFIX, headIn, headKey, isSlot } from './envelope'
import type { Head, Owner } from './envelope'
import type { Save, SavedGamesOptions, SaveInfo } from './types'

/** The handler answers once the commit is final, which takes some blocks. */
const COMMIT_WAIT_MS = 120_000

/** A player's saves as the indexer and the commit handler have them. */
export class RemoteSaves {
  private readonly owner: Owner

  constructor(
    private readonly metasave: Metasave,
    private readonly options: SavedGamesOptions,
    private readonly signal: AbortSignal,
  ) {
    this.owner = { game: options.game, player: options.player, route: options.route ?? 'EXTERNAL' }
  }

  async heads(): Promise<Map<string, Head>> {
    const heads = new Map<string, Head>()
    for (const { key, value } of await this.entries({ keyPrefix: HEAD_PREFIX })) {
      const [slot, head] = [key.text?.slice(HEAD_PREFIX.length), decodeHead(value)]
      if (isSlot(slot) && head) heads.set(slot, head)
    }
    return heads
  }

  async head(slot: string): Promise<Head | null> {
    return headIn(slot, (await this.entries({ keys: [headKey(slot)] }))[0]?.value)
  }

  /** Newest first. An index that prunes may have no change left of the present one. */
  async *versions(slot: string): AsyncGenerator<Head> {
    const filter = this.filter({ keys: [headKey(slot)] })
    for (let after: string | undefined; ;) {
      const page = await this.metasave.history(filter, { order: 'DESC', after, signal: this.signal })
      const values = page.changes.length > 0 || after ? page.changes : await this.entries({ keys: [headKey(slot)] })
      yield* values.flatMap(({ value }) => decodeHead(value) ?? [])
      if (!page.hasMore) return
      after = page.cursor!
    }
  }

  /** The blob and then the cover. */
  async download(slot: string, head: Head): Promise<Uint8Array> {
    const { fetch, timeoutMs } = this.metasave.connection
    const { blobUrl, coverUrl } = this.info(slot, head)
    const request = { timeoutMs, signal: this.signal }
    const data = concat(
      ...(await Promise.all([blobUrl, coverUrl].map((url) => (url ? send(fetch, url, request) : [])))),
    )
    if (data.length !== head.blobSize + head.coverSize) throw unreachable(`The save "${slot}" arrived cut or altered.`)
    return data
  }

  async checkRoom(slot: string, head: Head): Promise<void> {
    type Sized = { key: Bytes; value: { size: number } }
    const { signal } = this
    const [{ maxValueSize }, entries] = await Promise.all([
      this.metasave.status({ signal }),
      this.metasave.readEntries<Sized>(this.filter({}), { signal }, '{key{base64} value{size}}'),
    ])
    const sizes = entries.map(({ key, value }) => ({ key, size: value.size }))
    checkRoom(slot, head, sizes, maxValueSize)
  }

  /** False if the slot no longer holds `parent`. */
  async order(slot: string, parent: string | null, head: Head | null, data: Uint8Array): Promise<boolean> {
    const { commitUrl, headers } = this.options
    const { fetch, timeoutMs } = this.metasave.connection
    try {
      const reply = await send(fetch, commitUrl!, {
        method: 'POST',
        headers: {
          ...(typeof headers === 'function' ? await headers() : headers),
          'content-type': 'application/vnd.metasave.commit',
        },
        body: encodeOrder({ ...this.owner, slot, parent, head }, data),
        timeoutMs: timeoutMs + COMMIT_WAIT_MS,
        signal: this.signal,
      })
      // A Wi-Fi's login page answers 200 as well.
      if (parseJson<{ version: string | null }>(reply).version === (head?.version ?? null)) return true
      throw unreachable(`${commitUrl} did not answer as a commit handler.`)
    } catch (error) {
      if (error instanceof MetasaveError && error.code === 'SAVE_CONFLICT') return false
      throw error
    }
  }

  info(slot: string, head: Head, pending = false): SaveInfo {
    const { game, player, route } = this.owner
    const { version, parent, description, playedMs, progress, blobSize, coverSize } = head
    const { url, options } = this.metasave.connection
    const path = `${url}/api/saves/${game}/${player}/${encodeURIComponent(slot)}`
    const query = new URLSearchParams({ version })
    if (route !== 'EXTERNAL') query.set('route', route)
    // An <img> sends no header.
    if (options.apiKey) query.set('apiKey', options.apiKey)
    return {
      ...{ slot, version, parent, description, playedMs, progress, blobSize, coverSize, pending },
      savedAt: new Date(head.savedAt),
      blobUrl: pending ? null : `${path}/blob?${query}`,
      coverUrl: pending || !coverSize ? null : `${path}/cover?${query}`,
    }
  }

  save(slot: string, head: Head, data: Uint8Array, pending = false): Save {
    const [blob, cover] = [data.subarray(0, head.blobSize), data.subarray(head.blobSize)].map((part) => concat(part))
    return { ...this.info(slot, head, pending), blob, cover: cover.length ? cover : null }
  }

  private entries(keys: object): Promise<Pick<Entry, 'key' | 'value'>[]> {
    return this.metasave.readEntries(this.filter(keys), { signal: this.signal }, '{key{base64} value{base64}}')
  }

  private filter(keys: object) {
    const { game, player, route } = this.owner
    return { games: [game], players: [player], route, ...keys }
  }
}
