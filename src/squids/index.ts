import type { Subject } from '../subject'
import { recordNoneRunning, redoChangesAt, rollBackSquids } from './registry'

/** What every index has for squids. It undoes their tables also in a process that was started without them. */
export const squidRegistry: Subject = {
  name: 'squids',
  migrations: ['101-squids.sql', '137-squids-missed-blocks.sql'],
  startIndexing: () => ({
    begin: () => ({ finish: async () => async () => {} }),
    repair: async (block) => (sql) => redoChangesAt(sql, block.height),
  }),
  rollBack: rollBackSquids,
  async accompany({ database }) {
    await recordNoneRunning(database)
    return {}
  },
  api: async () => (await import('./api/status.js')).squidsApi,
}
