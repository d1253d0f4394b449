import { nodeProxy } from '../node-proxy'
import { reactionRules, reactions } from '../reactions'
import { saves } from '../saves/subject'
import { squidRegistry } from '../squids'
import type { LoadOptions } from '../squids/squid'
import type { Squids } from '../squids/subjects'
import type { Subject } from '../subject'
import { activity } from '../subjects/activity'
import { governance } from '../subjects/governance'
import { configuredGames, metasave } from '../subjects/metasave'
import { staking } from '../subjects/staking'
import { status } from '../subjects/status'
import type { Settings } from './settings'

/** Those of every index, whatever its settings. A block is written in this order. */
export const BUILT_IN: Subject[] = [
  status,
  metasave,
  activity,
  staking,
  governance,
  nodeProxy,
  saves,
  reactions,
  squidRegistry,
]

export function subjectsOf(settings: Settings): Subject[] {
  return [
    ...BUILT_IN,
    configuredGames(settings.gameNames, settings.standInManifests),
    reactionRules(settings.reactions, settings.source, settings.standInManifests),
  ]
}

/** What runs squids is slow to load, so a service with none leaves it out. */
export async function squidsOf({ squids, types }: Settings, options: LoadOptions): Promise<Squids | undefined> {
  if (squids.length > 0) return (await import('../squids/subjects.js')).loadSquids(squids, { ...options, types })
}
