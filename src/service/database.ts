import { restoreDeferredIndexes } from '../indexer/upkeep'
import type { Fillers } from '../store/migrations'
import { openDatabase, type DatabaseOptions, type DatabaseSettings } from '../store/open'
import type { Database } from '../store/sql'
import { BUILT_IN } from './subjects'

const FILLERS: Fillers = { '160-stored-once.sql': (sql) => restoreDeferredIndexes(sql, BUILT_IN) }

/** Connects, and gives the database the tables of every subject. */
export function openIndex(
  settings: DatabaseSettings,
  options: Omit<DatabaseOptions, 'migrations' | 'fillers'> = {},
): Promise<Database> {
  return openDatabase(settings, {
    ...options,
    migrations: BUILT_IN.flatMap(({ migrations = [] }) => migrations),
    fillers: Object.assign({}, FILLERS, ...BUILT_IN.map(({ fillers }) => fillers)),
  })
}
