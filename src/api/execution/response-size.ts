import { getNamedType, isObjectType, type GraphQLSchema } from 'graphql'
import { LimitError } from '../errors'
import type { Limits } from '../settings'

/** Parsed JSON takes several times the memory of its text. */
const PARSED_JSON_WEIGHT = 4
// eslint-disable-next-line no-control-regex
const ESCAPED = /[\0-\x1f"\\]/

export interface Metered {
  bytesLeft: number
}

export function responseTooLarge(limits: Limits): LimitError {
  return new LimitError('responseSize', limits, 'The response is too large', 'Ask for a smaller page or fewer fields.')
}

/** Each view of a `Blob` is a new copy of its bytes, so none is made once the response is known to be too large. */
export function meterBlobs(schema: GraphQLSchema): void {
  const blob = schema.getType('Blob')
  if (!isObjectType(blob)) return
  for (const field of Object.values(blob.getFields())) {
    if (!['String', 'JSON'].includes(getNamedType(field.type).name)) continue
    const { name, resolve = (source) => source[name] } = field
    field.resolve = (source, args, context: Metered, info) => {
      if (context.bytesLeft < 0) return ''
      const view = resolve(source, args, context, info)
      if (typeof view === 'string') context.bytesLeft -= view.length
      else if (view !== null) context.bytesLeft -= PARSED_JSON_WEIGHT * (source.size ?? 0)
      return view
    }
  }
}

/** What is left of `room` after about the JSON of `value`. It stops as soon as nothing is. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value === 'string')
    return room - (value.length > 256 && ESCAPED.test(value) ? JSON.stringify(value).length : value.length + 2)
  if (typeof value !== 'object' || value === null) return room - 2
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && room >= 0; index++) room = roomAfter(value[index], room - 1)
    return room
  }
  for (const key in value) {
    room = roomAfter((value as Record<string, unknown>)[key], room - key.length - 4)
    if (room < 0) break
  }
  return room
}

/** Aliases can name one large string many times, so a result is measured before it is written out. */
export function serializeWithin(result: object, limits: Limits): Buffer {
  if (roomAfter(result, limits.responseSize) < 0) throw responseTooLarge(limits)
  const bytes = Buffer.from(JSON.stringify(result))
  if (bytes.length > limits.responseSize) throw responseTooLarge(limits)
  return bytes
}
