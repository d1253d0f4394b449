import { z } from 'zod'
import type { Retention } from '../heads/history'
import { asNumber } from './values'

const UNIT_MS = { m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 }
const message = 'expected all, a number of blocks above 0, or a time such as 90m, 12h, 30d or 8w'

function retentionOf(given: string | number): Retention | undefined {
  const typed = String(given).trim().toLowerCase()
  if (typed === 'all') return typed
  const blocks = asNumber(typed)
  if (typeof blocks === 'number')
    return Number.isInteger(blocks) && blocks > 0 && blocks < 2 ** 31 ? { blocks } : undefined
  const [, count, unit] = /^([1-9]\d{0,4})([mhdw])$/.exec(typed) ?? []
  return unit ? { ms: Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS] } : undefined
}

export const retention = z
  .union([z.string(), z.number()], { errorMap: () => ({ message }) })
  .refine(retentionOf, message)
  .transform((given) => retentionOf(given)!)
