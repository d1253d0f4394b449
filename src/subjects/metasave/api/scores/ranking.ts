import { createHash } from 'node:crypto'
import type { Hex } from '../../../../chain/chain'
import { UserError } from '../../../../errors'
import { readAt, readAtCursor, type At } from '../../../../graphql/at'
import type { Order } from '../../../../graphql/enums'
import type { BlockRef, Head } from '../../../../heads/blocks'
import { decodeCursor, encodeCursor } from '../../../../heads/cursor'
import type { Context } from '../../../../request/context'
import type { Sql } from '../../../../store/sql'
import { readSaves } from '../save-reader'
import type { Entry } from '../types'
import { openBoard, standingOfEntry, type PlayerKey } from './board'
import { contestAmong, openContest, placeAt, type Place } from './places'
import { numberOf } from './ranges'
import { countWithheld } from './withheld-count'

export interface RankingRequest extends PlayerKey {
  order?: Order | null
  first: number
  after?: string | null
  unpinned?: boolean
  around?: Hex | null
  among?: Hex[] | null
  show?: Hex[] | null
  at?: At | null
  wantsMeaning: boolean
  wantsWithheld: boolean
}

export interface ShownPlace {
  rank: number
  player: string
  score: string
  entries: Entry[]
}

export interface Ranking {
  places: ShownPlace[]
  total: number
  /** Only where it was asked for. */
  withheld?: number
  cursor: string | null
  hasMore: boolean
}

const NO_RANKING: Ranking = { places: [], total: 0, withheld: 0, cursor: null, hasMore: false }

const otherRanking = () =>
  new UserError('BAD_CURSOR', 'This cursor is of another ranking. Keep `game`, `key`, `route`, `order` and `among`.')

/** A page goes on from the rank that its cursor holds, which is right only for the same contest. */
function tagOf({ game, route, key, among }: RankingRequest, order: Order): string {
  const contest = JSON.stringify([game, route, key, order, among && [...new Set(among)].sort()])
  return createHash('sha256').update(contest).digest('base64url').slice(0, 8)
}

/** A cursor is the usual one, then the last rank and the contest's tag. */
function parseCursor(genesisHash: Hex, text: string) {
  const [, start = text, rank, tag] = /^([\w-]+)\.(\d{1,9})\.([\w-]+)$/.exec(text) ?? []
  return { ...decodeCursor(genesisHash, start, 'ranking'), rank: Number(rank), tag }
}

export async function readRanking(context: Context, request: RankingRequest): Promise<Ranking> {
  const { game, first, around, among, show, unpinned, wantsMeaning } = request
  const { addresses, genesisHash } = await context.heads.facts()
  const addressOf = (publicKey: Hex) => addresses.encode(publicKey)
  const from = request.after == null ? null : parseCursor(genesisHash, request.after)

  const read = async (sql: Sql, block: BlockRef, head: Head): Promise<Ranking> => {
    const { board, declaration } = await openBoard(sql, request, block.height, head.best.height)
    const order = request.order ?? (declaration?.better === 'LOWER' ? 'ASC' : 'DESC')
    const tag = tagOf(request, order)
    if (from && !unpinned && from.tag !== tag) throw otherRanking()
    if (!board) return NO_RANKING
    const contest = among ? await contestAmong(sql, board, order, among.map(addressOf)) : openContest(sql, board, order)

    let last: Place | undefined
    if (from && unpinned) last = await placeAt(contest, from.included!)
    else if (from) {
      const standing = await standingOfEntry(sql, board, from.place)
      if (!standing) throw otherRanking()
      last = { ...standing, number: numberOf(board.type, standing.score), rank: from.rank, position: from.included! }
    }
    const places = await (around && !last ? contest.around(first, addressOf(around)) : contest.page(first, last))
    const total = await contest.total()
    const saves = show?.length
      ? await readSaves(
          context,
          sql,
          places.map(({ player }) => ({ player, game, keys: show, height: block.height, wantsMeaning })),
        )
      : []

    last = places.at(-1) ?? last
    const cursorAt = ({ entry, position, rank }: Place) =>
      `${encodeCursor(genesisHash, { ...block, kind: 'ranking', place: entry, included: position })}.${rank}.${tag}`
    return {
      places: places.map(({ rank, player, number }, n) => ({ rank, player, score: number, entries: saves[n] ?? [] })),
      total,
      withheld: request.wantsWithheld ? await countWithheld(sql, board, block.height, among) : undefined,
      cursor: last ? cursorAt(last) : null,
      hasMore: last !== undefined && last.position < total,
    }
  }
  return from && !unpinned ? readAtCursor(context, from, read) : readAt(context, request.at, read)
}
