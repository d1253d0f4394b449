import { packagePath } from '../../package'
import type { Subject } from '../../subject'
import { writeGameNames } from './game-names'
import { MetasaveIndexing } from './indexing'
import { rollBack } from './roll-back'
import { DEFERRED_INDEXES } from './tables'
import { verify } from './verify'

export const metasave: Subject = {
  name: 'metasave',
  migrations: ['020-metasave.sql', '021-metasave-analytics.sql', '022-metasave-entities.sql'],
  startIndexing: (context) => new MetasaveIndexing(context),
  rollBack,
  deferredIndexes: DEFERRED_INDEXES,
  verify,
  entities: { file: packagePath('schema', 'metasave.graphql') },
  api: async () => (await import('./api/index.js')).metasaveApi,
}

/** Keeps the names that the configuration gives to games. */
export function gameNames(names: Map<number, string>): Subject {
  return {
    name: 'game names',
    accompany: async ({ database }) => ({ beforeIndexing: () => writeGameNames(database, names) }),
  }
}
