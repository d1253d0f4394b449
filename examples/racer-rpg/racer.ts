// The racer's server. It knows nothing of the RPG.
import type { Writer } from 'metasave-indexer'
import type { At, Metasave } from 'metasave-indexer/client'
import * as racer from './bindings/racer.js'

export function signUp(writer: Writer, player: string, name: string) {
  return racer.player.name.of(player).set(writer, name)
}

/** Gives null unless it is the player's best lap on that track. */
export function finishLap(writer: Writer, player: string, track: string, seconds: number) {
  return racer.player.lap(track).of(player).keepBest(writer, seconds)
}

export async function friendsRanking(metasave: Metasave, track: string, friends: string[], at?: At) {
  const { name, lap } = racer.player
  const { places } = await lap(track).ranking(metasave, { among: friends, show: [name], at })
  return places.map(({ rank, score, entries }) => ({ rank, name: name.from(entries), seconds: score }))
}
