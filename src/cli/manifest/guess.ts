import { isUtf8 } from 'node:buffer'
import { manifests, type AddressForm } from 'metasave-indexer/client'

type Guess = [type: manifests.SimpleType, isLikely: (value: Buffer, form: AddressForm) => boolean]

const isWords = (value: Buffer) => isUtf8(value) && !/[^\P{Cc}\t\n\r]/u.test(value.toString())
const isDocument = (value: Buffer) => /^\s*[[{]/.test(value.toString('latin1', 0, 64)) && manifests.fits('json', value)
/** A counter's bytes, read as a float, are far smaller than anything that a game measures. */
const isMeasure = (number: number) => number === 0 || (Math.abs(number) > 1e-6 && Math.abs(number) < 1e12)
const isBelow = (number: bigint, bits: bigint) => number > -(1n << bits) && number < 1n << bits

/** The likeliest first. Bytes seldom have one reading, so a guess holds only if it suits every value of a key. */
const GUESSES: Guess[] = [
  ['json', isDocument],
  ['bool', (value) => manifests.fits('bool', value)],
  ['i32', (value) => value.length === 4 && Math.abs(value.readInt32LE()) < 2 ** 27],
  ['u64', (value) => value.length === 8 && isBelow(value.readBigUInt64LE(), 56n)],
  ['i64', (value) => value.length === 8 && isBelow(value.readBigInt64LE(), 56n)],
  ['text', isWords],
  ['f32', (value) => value.length === 4 && isMeasure(value.readFloatLE())],
  ['f64', (value) => value.length === 8 && isMeasure(value.readDoubleLE())],
  ['u8', (value) => value.length === 1],
  ['u16', (value) => value.length === 2],
  ['i32', (value) => value.length === 4],
  ['u64', (value) => value.length === 8],
  ['u128', (value) => value.length === 16 && value[15] === 0],
  ['address', (value, form) => manifests.fits('address', value, form)],
]

/** The types that all values so far may have. */
export class Evidence {
  count = 0
  #guesses = GUESSES

  get type(): manifests.SimpleType {
    return this.#guesses[0]?.[0] ?? 'bytes'
  }

  add(value: Buffer, form: AddressForm): void {
    this.count++
    this.#guesses = this.#guesses.filter(([, isLikely]) => isLikely(value, form))
  }
}
