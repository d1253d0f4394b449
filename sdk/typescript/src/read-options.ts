import type { BytesLike } from './bytes'
import type { At, Order, Route } from './types'

export interface ReadOptions {
  at?: At
  signal?: AbortSignal
}

export interface RecordOptions extends ReadOptions {
  route?: Route
  keys?: BytesLike[]
}

export interface HistoryOptions {
  fromHeight?: number
  toHeight?: number
  order?: Order
  first?: number
  /** The `cursor` of the page before. */
  after?: string
  signal?: AbortSignal
}

export interface LeaderboardOptions extends ReadOptions {
  route?: Route
  order?: Order
  first?: number
  /** The ranks around this player, not the top. */
  around?: string
}

/** Which places of a ranking to give. */
export interface PlacesOptions {
  route?: Route
  /** Left out: best first, by the manifest's `better`. */
  order?: Order
  first?: number
  /** The places around this player, not the top. */
  around?: string
  /** Ranks only these players, such as friends. */
  among?: string[]
  /** Keys whose entries come with each place, such as a display name. */
  show?: BytesLike[]
}

export interface PageOptions extends ReadOptions {
  first?: number
  /** The `cursor` of the page before. */
  after?: string
}

export interface RankingOptions extends PlacesOptions, PageOptions {}

export interface StatisticsOptions extends ReadOptions {
  route?: Route
  /** Of the histogram. Default 10. */
  buckets?: number
}
