// Written by `metasave bindings`. Run it again when the manifest changes.
import * as bindings from 'metasave-indexer/client/bindings'

/**
 * Game 51: RPG
 * Quests, and boots for quick drivers.
 */
export const game = 51

export type PlayerBoots = "Leather" | "Winged"

const keys = bindings.bind(game, [
  {"scope":"PLAYER","route":null,"key":"xp","type":"u64"},
  {"scope":"PLAYER","route":null,"key":"boots","type":{"enum":["Leather","Winged"]}},
])

export const world = {
} as const

export const player = {
  /**
   * Experience
   * "xp": u64.
   */
  xp: keys.player<bigint, 'integer'>(0, 'EXTERNAL'),
  /**
   * What the hero wears
   * "boots": enum.
   */
  boots: keys.player<PlayerBoots, 'other'>(1, 'EXTERNAL'),
} as const

/** The keys on the `INTERNAL` route. */
export const internal = {
  world: {
  },
  player: {
    /**
     * Experience
     * "xp": u64.
     */
    xp: keys.player<bigint, 'integer'>(0, 'INTERNAL'),
    /**
     * What the hero wears
     * "boots": enum.
     */
    boots: keys.player<PlayerBoots, 'other'>(1, 'INTERNAL'),
  },
} as const
