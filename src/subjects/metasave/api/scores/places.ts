import type { Order } from '../../../../graphql/enums'
import type { Sql } from '../../../../store/sql'
import { countIn, standingsOfPlayers, totalOf, walk, type Board, type Standing } from './board'
import { after, numberOf, rangesOf, readingOrder, reversed, splitAt } from './ranges'

export interface Place extends Standing {
  number: string
  /** Equal numbers share one. */
  rank: number
  /** Counts from 1, and tells apart those who share a rank. */
  position: number
}

/** Those who are ranked against each other. */
export interface Contest {
  total(): Promise<number>
  /** From the top, or from the one after `last`. */
  page(count: number, last?: Place): Promise<Place[]>
  /** A window with the player in its middle, as far as the ends allow. Empty where the player has no number. */
  around(count: number, player: string): Promise<Place[]>
}

/** `standings` are consecutive. `before` is the place above them, or says as much of it as their ranks depend on. */
function placed({ type }: Board, standings: Standing[], before?: Pick<Place, 'number' | 'rank' | 'position'>): Place[] {
  return standings.map(({ entry, score, player }) => {
    const [number, position] = [numberOf(type, score), (before?.position ?? 0) + 1]
    const place = { entry, score, player, number, position, rank: number === before?.number ? before.rank : position }
    return (before = place)
  })
}

/** How many of a window stand above its middle, where `below` are to be had below it. */
const shownAbove = (count: number, below: number) => Math.max(Math.floor((count - 1) / 2), count - 1 - below)

/** All who are on the board. Only `around` reads more than it gives: it counts those above. */
export function openContest(sql: Sql, board: Board, order: Order): Contest {
  const ranges = rangesOf(board.type, order)
  return {
    total: () => totalOf(sql, board),
    page: async (count, last) =>
      placed(board, await walk(sql, board, last ? after(ranges, last) : ranges, count), last),
    async around(count, player) {
      const [own] = await standingsOfPlayers(sql, board, [player])
      if (!own) return []
      const below = await walk(sql, board, after(ranges, own), count - 1)
      const above = await walk(sql, board, after(reversed(ranges), own), shownAbove(count, below.length))
      const standings = [...above.reverse(), own, ...below].slice(0, count)

      const number = numberOf(board.type, standings[0].score)
      const split = splitAt(board.type, number)
      const better = await countIn(sql, board, order === 'ASC' ? split.below : split.above)
      const tiesUpward = order === 'ASC' ? reversed(split.equal) : split.equal
      const tiedAbove = await countIn(sql, board, after(tiesUpward, standings[0]))
      return placed(board, standings, { number, rank: better + 1, position: better + tiedAbove })
    },
  }
}

const PASSED_AT_ONCE = 5000

/** The place at this position, or the last where there are fewer. It reads all above it. */
export async function placeAt(contest: Contest, position: number): Promise<Place | undefined> {
  let last: Place | undefined
  while ((last?.position ?? 0) < position) {
    const passed = await contest.page(Math.min(PASSED_AT_ONCE, position - (last?.position ?? 0)), last)
    if (passed.length === 0) break
    last = passed.at(-1)
  }
  return last
}

/** Only these players. */
export async function contestAmong(sql: Sql, board: Board, order: Order, players: string[]): Promise<Contest> {
  const standings = await standingsOfPlayers(sql, board, [...new Set(players)])
  const places = placed(board, standings.sort(readingOrder(rangesOf(board.type, order))))
  return {
    total: async () => places.length,
    page: async (count, last) => places.slice(last?.position ?? 0).slice(0, count),
    async around(count, player) {
      const own = places.findIndex((place) => place.player === player)
      if (own < 0) return []
      return places.slice(Math.max(0, own - shownAbove(count, places.length - own - 1))).slice(0, count)
    },
  }
}
