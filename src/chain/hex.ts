/** Most byte strings fit, and so need no buffer of their own. */
const scratch = Buffer.alloc(2 ** 16)

/** The bytes of hex digits with no `0x`, good until the next call. Undefined for what is not hex throughout. */
export function borrowBytes(digits: string): Buffer | undefined {
  const room = digits.length <= 2 * scratch.length ? scratch : Buffer.allocUnsafe(digits.length >> 1)
  const size = room.write(digits, 'hex')
  // Decoding stops at a bad digit, and reads only the low byte of a character. This takes a third of a pattern's time.
  return 2 * size === Buffer.byteLength(digits) ? room.subarray(0, size) : undefined
}

/** Of a lower-case hex digit. */
export const digitAt = (hex: string, place: number): number => {
  const code = hex.charCodeAt(place)
  return (code & 15) + 9 * (code >> 6)
}
