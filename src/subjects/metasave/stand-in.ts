import type { Hex } from '../../chain/chain'
import { digestOf } from '../../store/blobs'

// The index's own large values are only ever compared or referred to. So in memory each is `#`, its digest and its length
// in hex digits, which may stand wherever `Contents` or a change's `previous` has a value.

const DIGEST_END = 67

export const standIn = (digest: Hex, digits: number): string => `#${digest}${digits}`

export const isStandIn = (value: string | null): boolean => value !== null && value[0] === '#'

export const digestIn = (standIn: string): Hex => standIn.slice(1, DIGEST_END)

/** Of the value itself. */
export const digitsOf = (value: string | null): number =>
  value === null ? 0 : isStandIn(value) ? Number(value.slice(DIGEST_END)) : value.length

/** `stored` is no stand-in. */
export function isSameValue(ours: string | null, stored: string | null): boolean {
  if (ours === stored) return true
  return stored !== null && isStandIn(ours) && digitsOf(ours) === stored.length && digestIn(ours!) === digestOf(stored)
}
