import type { Subject } from '../../subject'

/** How far the index is. The indexer itself keeps the tables that tell. */
export const status: Subject = { name: 'status', api: async () => (await import('./api/index.js')).statusApi }
