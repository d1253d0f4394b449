import { fileSchema } from '../../src/cli/config/file'
import type { Settings } from '../../src/service/settings'

/** The defaults, on a free port and with no node. Unlike `loadSettings`, it reads none of the developer's files or variables. */
export function testSettings(database: Settings['database']): Settings {
  const { api, limits, reactions } = fileSchema.parse({})
  return { source: { rpc: [] }, database, host: '127.0.0.1', port: 0, gameNames: new Map(), api, limits, reactions }
}
