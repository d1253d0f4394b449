import type { Hex } from '../chain/chain'
import { isHex } from '../decode/from-json'
import { ScaleInput } from '../decode/scale-input'
import { UserError } from '../errors'
import { quoted } from '../graphql/scalars'

export function parseHex(name: string, text: string): Hex {
  if (isHex(text) && text.length > 2) return text.toLowerCase()
  throw new UserError('BAD_INPUT', `\`${name}\` is ${quoted(text)}, and must be bytes in hex, with 0x.`)
}

/** A runtime panics on bytes that are no extrinsic, and the node's account of that helps nobody. */
export function parseExtrinsic(text: string): Hex {
  const hex = parseHex('extrinsic', text)
  if (startsWithItsLength(hex)) return hex
  throw new UserError(
    'BAD_INPUT',
    '`extrinsic` does not start with its own length. Give all bytes of a signed extrinsic.',
  )
}

function startsWithItsLength(hex: Hex): boolean {
  const input = new ScaleInput(hex)
  try {
    return input.length() === input.remaining && input.remaining > 0
  } catch {
    return false
  }
}
