import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Settings } from '../service/settings'
import { contractSquids } from '../settings/contracts'
import { readConfigFile } from '../settings/file'
import { DEFAULT_CONFIG } from '../settings/flags'
import { gameNamesOf, standInManifestsOf } from '../settings/games'
import { withDefaults } from '../settings/table'
import type { TestChainOptions } from './options'

/** The project's file and no variable, so that a test runs alike on every machine. */
export function testSettings(options: Pick<TestChainOptions, 'config' | 'squids' | 'reactions'>): Settings {
  const { config = existsSync(DEFAULT_CONFIG) && DEFAULT_CONFIG, squids, reactions } = options
  const values = withDefaults(config ? readConfigFile(config) : {})
  const configured = [...values.squids, ...contractSquids(values.contracts)]
  const named = squids?.map((squid) => (typeof squid === 'string' ? { file: squid } : squid))
  return {
    ...values,
    host: '127.0.0.1',
    port: 0,
    squids: named?.map((squid) => ({ ...squid, file: resolve(squid.file) })) ?? configured,
    reactions: reactions ? values.reactions : [],
    gameNames: gameNamesOf(values.games),
    standInManifests: standInManifestsOf(values.games),
    // Waiting for the index asks faster than any game would.
    limits: { ...values.limits, requestsPerSecond: 0 },
    // The development service puts its own in the place of these.
    source: { rpc: [] },
    types: undefined,
    database: { directory: values.data },
  }
}
