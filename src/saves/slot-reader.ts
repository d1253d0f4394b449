import { Bytes, saveEnvelope as envelope, type Change, type Metasave } from 'metasave-indexer/client'
import type { Commit } from './order'

/** A slot and the record around it, at one block. */
export interface SlotState {
  head: envelope.Head | null
  /** `height` is that of the entry's last change. */
  entries: (envelope.EntrySize & { height: number })[]
}

const SIZES = `query ($player: Address!, $game: GameId!, $route: Route!, $head: Key!, $at: At) {
  sizes: player(address: $player, game: $game, route: $route, at: $at) { key { base64 } value { size } updatedAt { height } }
  heads: player(address: $player, game: $game, route: $route, at: $at, keys: [$head]) { value { base64 } }
}`

interface Sizes {
  sizes: { key: { base64: string }; value: { size: number }; updatedAt: { height: number } }[]
  heads: { value: { base64: string } }[]
}

/** Reads one slot from the indexer, which can give sizes without values, and has the history that the node lacks. */
export class SlotReader {
  constructor(
    private readonly indexer: Metasave,
    private readonly commit: Commit,
  ) {}

  /** Resolves once the indexer has this block, so that the device's next read sees it. */
  async awaitBlock(hash: string): Promise<void> {
    await this.indexer.world(this.commit.game, { keys: [''], at: { including: hash } })
  }

  async stateAt(hash: string): Promise<SlotState> {
    const { game, player, route, slot } = this.commit
    await this.awaitBlock(hash)
    const variables = { game, player, route, head: envelope.headKey(slot), at: { hash } }
    const { sizes, heads } = await this.indexer.query<Sizes>(SIZES, variables)
    return {
      head: envelope.headIn(slot, heads[0] && Bytes.fromBase64(heads[0].value.base64)),
      entries: sizes.map(({ key, value, updatedAt }) => ({
        key: Bytes.fromBase64(key.base64),
        size: value.size,
        height: updatedAt.height,
      })),
    }
  }

  /** The change by which this very commit has already landed, if it has. For a deletion: the slot's last change. */
  async landing(): Promise<Change | undefined> {
    const { game, player, route, slot, head, parent } = this.commit
    const filter = { games: [game], players: [player], route, keys: [envelope.headKey(slot)] }
    for (let after: string | undefined; ;) {
      const page = await this.indexer.history(filter, { order: 'DESC', after })
      for (const change of page.changes) {
        const version = envelope.decodeHead(change.value)?.version
        if (!head || version === head.version) return change
        if (version === parent) return undefined
      }
      if (!page.hasMore) return undefined
      after = page.cursor!
    }
  }
}
