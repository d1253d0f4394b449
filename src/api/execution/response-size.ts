import { LimitError } from '../../request/limit-error'
import type { Limits } from '../settings'

// eslint-disable-next-line no-control-regex
const ESCAPED = /[\0-\x1f"\\]/

export function responseTooLarge(limits: Limits): LimitError {
  return new LimitError('responseSize', limits, 'The response is too large', 'Ask for a smaller page or fewer fields.')
}

/** What is left of `room` after about the JSON of `value`. It stops as soon as nothing is. */
export function roomAfter(value: unknown, room: number): number {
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
  return bytesWithin(JSON.stringify(result), limits)
}

export function bytesWithin(json: string, limits: Limits): Buffer {
  const bytes = Buffer.from(json)
  if (bytes.length > limits.responseSize) throw responseTooLarge(limits)
  return bytes
}
