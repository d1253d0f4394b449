import { accountSizeOf, checkedPublicKey, type AddressForm } from '../address'
import { Bytes, concat, uint32 } from '../bytes'
import { MetasaveError } from '../errors'
import { compareDecimals, isDecimal, partsOf, plainDecimal } from './decimal'
import { INTEGER_BYTES, LIMITS, rangeOf, type FloatType, type IntegerType, type SimpleType, type Type } from './format'
import { JsonFault, parseJson } from './json'
import { oneOf, placeOf, shown } from './wording'

/**
 * The bytes of a value, which has the form of `data`. A number may also be a BigInt or a decimal string, and bytes a
 * `Uint8Array`. Throws `BAD_VALUE`, with the place, where it does not fit. Only `f32` and `f64` round.
 * With no `form`, an address may have either size.
 */
export function encode(type: Type, value: unknown, form?: AddressForm): Uint8Array {
  const encoder = new Encoder(form)
  if (type === 'text' || type === 'json' || type === 'bytes') return encoder.content(type, value)
  encoder.write(type, value)
  return concat(...encoder.chunks)
}

class Encoder {
  readonly chunks: ArrayLike<number>[] = []
  private readonly path: (string | number)[] = ['value']
  private parts = 0

  constructor(private readonly form: AddressForm | undefined) {}

  write(type: Type, value: unknown): void {
    if (++this.parts > LIMITS.parts) this.fail(`a value has at most ${LIMITS.parts} parts`)
    if (typeof type === 'string') this.chunks.push(this.simple(type, value))
    else if ('struct' in type) this.writeStruct(type.struct, value)
    else if ('array' in type) this.writeItems(type.array[0], value, type.array[1])
    else if ('list' in type) this.writeItems(type.list, value, null)
    else if ('option' in type) {
      this.chunks.push([value == null ? 0 : 1])
      if (value != null) this.write(type.option, value)
    } else {
      const index = type.enum.findIndex((name) => name === value)
      this.chunks.push([index < 0 ? this.expected(oneOf(type.enum), value) : index])
    }
  }

  content(type: 'text' | 'json' | 'bytes', value: unknown): Uint8Array {
    if (type === 'json') return Bytes.from(this.json(value)).bytes
    if (type === 'text') {
      if (typeof value !== 'string') this.expected('text', value)
      if (value.includes('\0') || /\p{Cs}/u.test(value))
        this.fail('text holds neither NUL nor half of a surrogate pair')
      return Bytes.from(value).bytes
    }
    if (value instanceof Uint8Array || value instanceof Bytes) return Bytes.from(value).bytes
    if (typeof value === 'string' && /^0x[\da-f]*$/i.test(value) && value.length % 2 === 0)
      return Bytes.fromHex(value).bytes
    this.expected('bytes, or 0x and pairs of hex digits', value)
  }

  private writeStruct(fields: readonly (readonly [string, Type])[], value: unknown): void {
    if (!isRecord(value)) this.expected('an object', value)
    const given = new Map(Object.entries(value))
    const names = fields.map(([name]) => name)
    const unknown = [...given.keys()].find((name) => !names.includes(name))
    if (unknown !== undefined) this.fail(`the field ${shown(unknown)} is not ${oneOf(names)}`)
    for (const [name, type] of fields) this.writeAt(name, type, given.get(name))
  }

  private writeItems(type: Type, value: unknown, length: number | null): void {
    if (!Array.isArray(value) || value.length !== (length ?? value.length))
      this.expected(length === null ? 'an array' : `an array of ${length}`, value)
    if (length === null) this.chunks.push(compact(value.length))
    for (let i = 0; i < value.length; i++) this.writeAt(i, type, value[i])
  }

  private writeAt(step: string | number, type: Type, value: unknown): void {
    this.path.push(step)
    this.write(type, value)
    this.path.pop()
  }

  private simple(type: SimpleType, value: unknown): ArrayLike<number> {
    switch (type) {
      case 'bool':
        return typeof value === 'boolean' ? [Number(value)] : this.expected('true or false', value)
      case 'address':
        return this.address(value)
      case 'text':
      case 'json':
      case 'bytes': {
        const content = this.content(type, value)
        return concat(compact(content.length), content)
      }
      case 'f32':
      case 'f64':
        return this.float(type, value)
      default:
        return this.integer(type, value)
    }
  }

  private address(value: unknown): Uint8Array {
    const key = (typeof value === 'string' && checkedPublicKey(value)) || this.expected('an address', value)
    const size = this.form === undefined ? key.length : accountSizeOf(this.form)
    return key.length === size ? key : this.expected(`an address of ${size} bytes`, value)
  }

  private integer(type: IntegerType, value: unknown): Uint8Array {
    const size = INTEGER_BYTES[type]
    const [least, most] = rangeOf(type)
    const isWhole = isDecimal(value) && partsOf(value).digits.length <= partsOf(value).point
    if (!isWhole || compareDecimals(value, least) < 0 || compareDecimals(value, most) > 0)
      this.expected(`a whole number from ${least} to ${most} (${type})`, value)
    if (typeof value === 'number' && !Number.isSafeInteger(value))
      this.fail(`${value} is past 2^53 and may have lost digits, so give it as a string or a BigInt`)
    const whole = BigInt(plainDecimal(value))
    return Uint8Array.from({ length: size }, (_, i) => Number((whole >> BigInt(i * 8)) & 255n))
  }

  private float(type: FloatType, value: unknown): Uint8Array {
    const rounded = !isDecimal(value) ? NaN : type === 'f32' ? Math.fround(Number(value)) : Number(value)
    if (!Number.isFinite(rounded)) this.expected(`a number in the range of an ${type}`, value)
    if (typeof value === 'bigint' && BigInt(rounded) !== value) this.fail(`an ${type} would round ${value}`)
    const view = new DataView(new ArrayBuffer(type === 'f32' ? 4 : 8))
    view[type === 'f32' ? 'setFloat32' : 'setFloat64'](0, rounded || 0, true)
    return new Uint8Array(view.buffer)
  }

  private json(value: unknown): string {
    const text = JSON.stringify(this.jsonData(value, 0))
    try {
      parseJson(text)
    } catch (error) {
      if (error instanceof JsonFault) this.fail(`as JSON, ${error.message}`)
      throw error
    }
    return text
  }

  /** Refuses what `JSON.stringify` would turn into null or `{}`. A field that is undefined is left out. */
  private jsonData(given: unknown, depth: number): unknown {
    const { toJSON } = Object(given)
    const value: unknown = typeof toJSON === 'function' ? toJSON.call(given) : given
    if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value))
      return value
    if (typeof value === 'bigint') this.fail(`JSON has no BigInt, so give ${value} as a string or a number`)
    if (!Array.isArray(value) && !isRecord(value)) this.expected('JSON', value)
    if (depth === LIMITS.jsonNesting) this.fail(`JSON nests at most ${LIMITS.jsonNesting} deep`)
    const dataAt = (step: string | number, item: unknown) => {
      this.path.push(step)
      const data = this.jsonData(item, depth + 1)
      this.path.pop()
      return data
    }
    if (Array.isArray(value)) return Array.from(value, (item, i) => dataAt(i, item))
    const fields = Object.entries(value).filter(([, item]) => item !== undefined)
    return Object.fromEntries(fields.map(([name, item]) => [name, dataAt(name, item)]))
  }

  private expected(what: string, found: unknown): never {
    this.fail(`expected ${what}, found ${shown(found)}`)
  }

  private fail(reason: string): never {
    throw new MetasaveError('BAD_VALUE', `${placeOf(this.path)}: ${reason}.`)
  }
}

const isRecord = (value: unknown): value is object => Object.prototype.toString.call(value) === '[object Object]'

function compact(length: number): Uint8Array {
  const mode = length < 1 << 6 ? 0 : length < 1 << 14 ? 1 : 2
  return uint32(length * 4 + mode).subarray(0, 1 << mode)
}
