import { z } from 'zod'
import { UserError } from '../../errors'
import { AddressScalar, GameIdScalar, KeyScalar } from '../../graphql/scalars'
import type { FilterRequest } from '../../subjects/metasave/feed/filter'

const key = z
  .unknown()
  .transform((value) => (value instanceof Uint8Array ? { hex: `0x${Buffer.from(value).toString('hex')}` } : value))
  .transform((value) => KeyScalar.parseValue(value))

const filterSchema: z.ZodTypeAny = z
  .object({
    games: z.array(z.unknown().transform((value) => GameIdScalar.parseValue(value))),
    scope: z.enum(['WORLD', 'PLAYER']),
    players: z.array(z.unknown().transform((value) => AddressScalar.parseValue(value))),
    route: z.enum(['EXTERNAL', 'INTERNAL']),
    keys: z.array(key),
    keyPrefix: key,
    anyOf: z.array(z.lazy(() => filterSchema)),
  })
  .partial()
  .strict()

/** A squid's `changes`, by the rules of the API's `Filter`. */
export function parseFilter(changes: unknown): FilterRequest {
  const { data, error } = filterSchema.safeParse(changes)
  if (!error) return data as FilterRequest
  const [{ path, message }] = error.issues
  throw new UserError('BAD_SQUID', `${['changes', ...path].join('.')}: ${message}.`)
}
