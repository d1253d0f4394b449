import { publicKey, type Condition, type Entry, type Filter, type manifests, type Route } from '../index'
import { typedValue } from './typed-value'

export type Declaration = Pick<manifests.DeclaredKey, 'scope' | 'route' | 'key' | 'type'>

/** Decides which methods compile. */
export type Kind = 'integer' | 'float' | 'other'
export type Numeric = { kind: 'integer' | 'float' }

export interface Binding {
  game: number
  route: Route
  key: string
  declared: manifests.DeclaredKey
  manifest: manifests.Manifest
}

/** An entry, a change or an update. */
type Told = Pick<Entry, 'game' | 'player' | 'route' | 'key' | 'data'>

/** A key whose values are of type `T`. */
export class BoundKey<T, K extends Kind> {
  /** For the compiler only. */
  declare readonly kind: K
  readonly game: number
  readonly route: Route
  readonly key: string
  /** Matches this key alone, for a live view or a read. */
  readonly filter: Filter

  constructor(
    protected readonly binding: Binding,
    /** Null for the world, or for every player. */
    protected readonly player: string | null,
  ) {
    const { game, route, key, declared } = binding
    this.game = game
    this.route = route
    this.key = key
    this.filter = { games: [game], scope: declared.scope, route, keys: [key], ...(player && { players: [player] }) }
  }

  /** The value in an entry, a change or an update, or in the first of a list that is of this key. Otherwise null. */
  from(told: Told | readonly Told[] | undefined): T | null {
    const found = [told ?? []].flat().find((each) => this.isOf(each))
    return found ? ((typedValue(this.binding.declared.type, found.data) ?? null) as T | null) : null
  }

  /** A condition for `check` or `playersWhere`. */
  is(comparison: 'EXISTS' | 'ABSENT'): Condition
  is(this: Numeric, comparison: 'EQ' | 'NE' | 'LT' | 'LTE' | 'GT' | 'GTE', number: T): Condition
  is(comparison: Condition['is'], number?: T): Condition {
    const { game, route, key, declared } = this.binding
    return { game, scope: declared.scope, route, key, is: comparison, number: number as number | bigint | undefined }
  }

  private isOf({ game, player, route, key }: Told): boolean {
    if (game !== this.game || route !== this.route || !key.equals(this.key)) return false
    if (this.binding.declared.scope === 'WORLD') return player === null
    return player !== null && (!this.player || publicKey(player) === publicKey(this.player))
  }
}
