// Written by `metasave bindings`. Run it again when the manifest changes.
import * as bindings from 'metasave-indexer/client/bindings'

/**
 * Game 50: Racer
 * Time trials.
 */
export const game = 50

const keys = bindings.bind(game, [
  {"scope":"PLAYER","route":null,"key":"name","type":"text"},
  {"scope":"PLAYER","route":null,"key":"lap:*","type":"f64"},
])

export const world = {
} as const

export const player = {
  /**
   * The name that other players see
   * "name": text.
   */
  name: keys.player<string, 'other'>(0, 'EXTERNAL'),
  /**
   * Best lap on a track
   * "lap:*": f64, in s, lower is better.
   */
  lap: (rest: string) => keys.player<number, 'float'>(1, 'EXTERNAL', rest),
} as const

/** The keys on the `INTERNAL` route. */
export const internal = {
  world: {
  },
  player: {
    /**
     * The name that other players see
     * "name": text.
     */
    name: keys.player<string, 'other'>(0, 'INTERNAL'),
    /**
     * Best lap on a track
     * "lap:*": f64, in s, lower is better.
     */
    lap: (rest: string) => keys.player<number, 'float'>(1, 'INTERNAL', rest),
  },
} as const
