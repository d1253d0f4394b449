import type { Subject } from '../subject'

/** Queries alone, which the node answers. */
export const nodeProxy: Subject = { name: 'node', api: async () => (await import('./resolver.js')).nodeApi }
