import { z } from 'zod'

/** The `[api]` table of the configuration file. */
export const apiSettings = z.object({}).strict()
export type ApiSettings = z.infer<typeof apiSettings>

/** The `[limits]` table. */
export const limitSettings = z.object({}).strict()
export type LimitSettings = z.infer<typeof limitSettings>
