import { z } from 'zod'

/** The `[[reactions]]` tables of the configuration file. */
export const reactionSettings = z.array(z.object({}).strict())
export type ReactionSettings = z.infer<typeof reactionSettings>
