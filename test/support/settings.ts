import type { Settings } from '../../src/service/settings'
import { withDefaults } from '../../src/settings/table'

/** The defaults, on a free port and with no node. Unlike `loadSettings`, it reads none of the developer's files or variables. */
export function testSettings(database: Settings['database']): Settings {
  return { ...withDefaults({ port: 0 }), source: { rpc: [] }, types: undefined, database, gameNames: new Map() }
}
