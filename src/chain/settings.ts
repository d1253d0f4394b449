import { z } from 'zod'

/** The `[node]` table of the configuration file. */
export const nodeSettings = z.object({}).strict()
export type NodeSettings = z.infer<typeof nodeSettings>

export type ChainSource = ({ rpc: string[] } & Partial<NodeSettings>) | { replay: string; speed?: number }
