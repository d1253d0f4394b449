import { Bytes } from './bytes'

export const BLOCK = '{height hash time finalized}'
const PLACE = 'game player route key{base64}'
export const ENTRY = `{${PLACE} value{base64} data number author updatedAt${BLOCK}}`
const STORED = `id ${PLACE} operation value{base64} previous{base64} source author extrinsic block${BLOCK}`
/** For a live view, which reads the values itself. */
export const UNREAD_CHANGE = `{${STORED}}`
export const CHANGE = `{${STORED} data number previousData previousNumber}`
export const MANIFEST = '{game name description problem keys{scope route key type unit better description}}'
export const RANKING = `{total cursor hasMore places{rank player score entries${ENTRY}}}`

/** Turns each `{base64}` of a reply into `Bytes`, in place. */
export function revive<T>(value: unknown): T {
  if (typeof value === 'object' && value !== null) {
    const fields = value as Record<string, unknown>
    if (typeof fields.base64 === 'string') return Bytes.fromBase64(fields.base64) as T
    // A game's own JSON may have a field of that name too.
    for (const name in fields) if (name !== 'data' && name !== 'previousData') fields[name] = revive(fields[name])
  }
  return value as T
}

/** JSON in which bytes take the form of the API's `Key`, and a BigInt that of its `Decimal`. */
export function toWire(value: unknown): string {
  return JSON.stringify(value, function (name, field) {
    // A Buffer has already been through its own toJSON by now.
    const original = this[name]
    if (typeof field === 'bigint') return String(field)
    return original instanceof Uint8Array ? new Bytes(original).toJSON() : field
  })
}
