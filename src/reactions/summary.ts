import { isUtf8 } from 'node:buffer'
import { givenValue, type Value } from '../writer/write'
import type { Rule } from './rule'

/** A rule as anyone may see it. It names no signer, and of a URL only the origin: a path or a query may be a secret. */
export interface RuleSummary {
  filter: unknown
  when: unknown
  conditions: unknown
  /** The webhook's origin. */
  endpoint: string | null
  write: unknown
}

export function summarize({ filter, when, conditions, write }: Rule, url: URL | undefined): RuleSummary {
  const { game, scope, player, route, key, set, add, remove, copy } = write ?? {}
  return {
    filter: readable(filter),
    when: readable({ ...when, equals: bytesOrData(when.equals) }),
    conditions: readable(conditions),
    endpoint: url?.origin ?? null,
    write: write ? readable({ game, scope, player, route, key, set: bytesOrData(set), add, remove, copy }) : null,
  }
}

function bytesOrData(value: Value | undefined): unknown {
  const bytes = value === undefined ? undefined : givenValue(value).untyped
  return bytes instanceof Error ? value : bytes
}

function readable(value: unknown): unknown {
  if (Buffer.isBuffer(value)) {
    const isText = isUtf8(value) && !/\p{Cc}/u.test(value.toString())
    return isText
      ? value.toString()
      : { hex: `0x${value.toString('hex')}`, ...(value.length === 4 && { int32: value.readInt32LE() }) }
  }
  if (Array.isArray(value)) return value.map(readable)
  if (typeof value !== 'object' || value === null) return value
  return Object.fromEntries(Object.entries(value).map(([field, item]) => [field, readable(item)]))
}
