// What the code of `metasave bindings` is made of.
import { BoundEntry } from './bound/entry'
import type { Binding, Declaration, Kind } from './bound/key'
import { PlayerKey } from './bound/player-key'
import type { Data, Manifest } from './manifest/format'
import type { Route } from './types'

export type { BoundEntry, PlayerKey, Data as Json }

/** `index` picks a declaration, and `rest` takes the place of its `*`. */
export function bind(game: number, declarations: Declaration[]) {
  const keys = declarations.map((declared) => ({ unit: null, better: null, description: null, ...declared }))
  const manifest: Manifest = { name: null, description: null, keys, problem: null }
  const bindingOf = (index: number, route: Route, rest = ''): Binding => {
    const declared = keys[index]
    return { game, route, key: declared.key.replace(/\*$/, () => rest), declared, manifest }
  }
  return {
    world: <T, K extends Kind>(index: number, route: Route, rest?: string) =>
      new BoundEntry<T, K>(bindingOf(index, route, rest), null),
    player: <T, K extends Kind>(index: number, route: Route, rest?: string) =>
      new PlayerKey<T, K>(bindingOf(index, route, rest)),
  }
}
