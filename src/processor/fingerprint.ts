import { createHash } from 'node:crypto'
import type { TypesBundle } from '../decode/types-bundle'
import { fieldsOf } from './fields'
import type { RangeRequest } from './subsquid-internals'

/** The same whatever the order in which requests, names and options were written. */
export function fingerprintOf(requests: RangeRequest[], typesBundle: TypesBundle | undefined): string {
  const asked = requests.map(({ range, request }) => ({ range, ...request, fields: fieldsOf(request) }))
  return createHash('sha256')
    .update(canonical(asked))
    .update(JSON.stringify(typesBundle ?? null))
    .digest('hex')
}

/** Every list in a request is a set, and an option that is false is as good as left out. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${[...new Set(value.map(canonical))].sort().join()}]`
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  const given = Object.entries(value).filter(([, each]) => each !== false && each !== undefined && each !== null)
  return `{${given
    .map(([key, each]) => `${key}:${canonical(each)}`)
    .sort()
    .join()}}`
}
