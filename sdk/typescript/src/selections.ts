import { Bytes } from './bytes'

export const BLOCK = '{height hash time finalized}'
const PLACE = 'game player route key{base64}'
export const ENTRY = `{${PLACE} value{base64} author updatedAt${BLOCK}}`
export const CHANGE = `{id ${PLACE} operation value{base64} previous{base64} source author extrinsic block${BLOCK}}`
export const MESSAGE = `{kind cursor reset more finalizedHeight block${BLOCK} changes${CHANGE}}`

/** Turns each `{base64}` of a reply into `Bytes`, in place. */
export function revive<T>(value: unknown): T {
  if (typeof value === 'object' && value !== null) {
    const fields = value as Record<string, unknown>
    if (typeof fields.base64 === 'string') return Bytes.fromBase64(fields.base64) as T
    for (const name in fields) fields[name] = revive(fields[name])
  }
  return value as T
}

/** JSON in which bytes take the form of the API's `Key`. */
export function toWire(value: unknown): string {
  return JSON.stringify(value, function (name, field) {
    // A Buffer has already been through its own toJSON by now.
    const original = this[name]
    return original instanceof Uint8Array ? new Bytes(original).toJSON() : field
  })
}
