import { publicKey, type Metasave, type RankedPlayer, type Ranking, type RankingOptions } from '../index'
import { BoundEntry } from './entry'
import { BoundKey, type Binding, type Kind, type Numeric } from './key'
import { isWide } from './typed-value'

export interface BoundRankingOptions extends Omit<RankingOptions, 'route' | 'show'> {
  /** Keys of this game to fetch for each place, such as a display name. Read one with `key.from(place.entries)`. */
  show?: { key: string }[]
}

export interface BoundRanking<T> extends Omit<Ranking, 'places'> {
  places: (Omit<RankedPlayer, 'score'> & { score: T })[]
}

/** A key that each player has. */
export class PlayerKey<T, K extends Kind> extends BoundKey<T, K> {
  constructor(binding: Binding) {
    super(binding, null)
  }

  of(player: string): BoundEntry<T, K> {
    // It throws for a missing address, which would stand for the world.
    publicKey(player)
    return new BoundEntry(this.binding, player)
  }

  async ranking(this: this & Numeric, metasave: Metasave, options: BoundRankingOptions = {}): Promise<BoundRanking<T>> {
    const show = options.show?.map(({ key }) => key)
    const ranking = await metasave.ranking(this.game, this.key, { ...options, route: this.route, show })
    const scoreOf = isWide(this.binding.declared.type) ? BigInt : Number
    return { ...ranking, places: ranking.places.map((place) => ({ ...place, score: scoreOf(place.score) as T })) }
  }
}
