import { LRUCache } from 'lru-cache'
import { addressFormOf, type FeedMessage, manifests, type Metasave, MetasaveError } from 'metasave-indexer/client'
import { log } from '../log'
import { printable } from '../printable'
import type { Typing } from './change-text'
import { queryPatiently } from './server'

/** A manifest at a block, and the next block up to `to` that changes it. */
const SPAN = `query ($game: GameId!, $at: At, $filter: Filter, $from: Int, $to: Int, $looksAhead: Boolean!) {
  status { ss58Prefix accountSize }
  manifest(game: $game, at: $at) { keys { scope route key type } }
  history(filter: $filter, fromHeight: $from, toHeight: $to, order: ASC, first: 1) @include(if: $looksAhead) {
    changes { block { height } }
  }
}`
/** Few enough for the server to sift in one statement. */
const BLOCKS_AHEAD = 1000

interface Answer {
  status: { ss58Prefix: number; accountSize: number | null }
  manifest: manifests.Manifest | null
  history?: { changes: { block: { height: number } }[] }
}

/** An answer holds for its own block, and for the final blocks after it up to `last`. */
interface Span {
  answer: Answer | null
  block: FeedMessage['block']
  last: number
}

/** Asks the server by which types the changes of its feed are read. */
export class FeedTypes {
  readonly #spans = new LRUCache<number, Span>({ max: 256 })
  #isTooOld = false

  constructor(private readonly metasave: Metasave) {}

  /** One for each change, by the manifest at the message's block. Null where the server cannot tell. */
  async of({ block, changes, finalizedHeight }: FeedMessage): Promise<(Typing | null)[]> {
    const holds = (span: Span) =>
      span.block.hash === block.hash || (block.height > span.block.height && block.height <= span.last)
    const typings = []
    for (const { game, player, route, key } of changes) {
      let span = this.#spans.get(game)
      if (!span || !holds(span)) this.#spans.set(game, (span = await this.#spanFrom(game, block, finalizedHeight)))
      const { answer } = span
      const scope = player ? 'PLAYER' : 'WORLD'
      const type = answer && manifests.declarationOf(answer.manifest, { scope, route, key: key.bytes })?.type
      typings.push(answer && { type: type ?? null, form: addressFormOf(answer.status) })
    }
    return typings
  }

  async #spanFrom(game: number, block: Span['block'], finalizedHeight: number): Promise<Span> {
    const { hash, height } = block
    const unknown = { answer: null, block, last: height }
    if (this.#isTooOld) return unknown
    const filter = { games: [game], scope: 'WORLD', route: 'INTERNAL', keys: [manifests.MANIFEST_KEY] }
    const to = Math.min(finalizedHeight, height + BLOCKS_AHEAD)
    const variables = {
      game,
      at: { hash },
      filter,
      from: height + 1,
      to: Math.max(to, height),
      looksAhead: height < to,
    }
    try {
      const answer = await queryPatiently<Answer>(this.metasave, SPAN, variables)
      const next = answer.history?.changes[0]?.block.height
      return { answer, block, last: next === undefined ? to : next - 1 }
    } catch (error) {
      if (!(error instanceof MetasaveError)) throw error
      // The look ahead ends in a gap.
      if (error.code === 'BLOCK_IN_GAP' && variables.looksAhead) return this.#spanFrom(game, block, height)
      this.#isTooOld = error.code.startsWith('GRAPHQL_')
      if (this.#isTooOld) log.warn('This server knows no manifests, so values are shown without their types.')
      else log.warn(`Values of game ${game} at block ${height} are shown without types: ${printable(error.message)}`)
      return unknown
    }
  }
}
