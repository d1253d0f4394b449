// The RPG's server. All that it knows of the racer is in bindings, written from the racer's manifest.
import type { Writer } from 'metasave-indexer'
import type { Metasave } from 'metasave-indexer/client'
import * as racer from './bindings/racer.js'
import * as rpg from './bindings/rpg.js'

const TARGET_SECONDS = 60.5

export async function finishQuest(writer: Writer, player: string, xp: bigint): Promise<bigint> {
  return (await rpg.player.xp.of(player).adjust(writer, { by: xp })).value
}

export function bootsOf(metasave: Metasave, player: string) {
  return rpg.player.boots.of(player).get(metasave)
}

/** It follows final blocks only, so no fork takes back the lap that earned the boots. */
export function rewardQuickLaps(metasave: Metasave, writer: Writer) {
  const lap = racer.player.lap('monza')
  const laps = metasave.live(lap.filter, { finality: 'FINALIZED' })
  laps.onChange(async (update) => {
    const seconds = lap.from(update)
    if (seconds === null || seconds > TARGET_SECONDS) return
    const boots = rpg.player.boots.of(update.player!)
    // After a restart the view tells of every lap again.
    await writer.update(async (state) => ((await state.data(boots.place)) === 'Winged' ? [] : [boots.write('Winged')]))
  })
  return laps
}
