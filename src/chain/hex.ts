/**
 * Whether digits that decoded to `size` bytes are hex throughout. Decoding stops at a bad digit, and reads only the low
 * byte of a character. This takes a third of the time that a pattern does.
 */
export const isWholeHex = (digits: string, size: number) => 2 * size === Buffer.byteLength(digits)
