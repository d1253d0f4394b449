import { TypeRegistry } from '@polkadot/types'
import { decode as decodeAddress } from '@subsquid/ss58-codec'
import fc from 'fast-check'
import { Bytes, manifests, playerAddress } from 'metasave-indexer/client'
import { describe, expect, test } from 'vitest'
import { anyType, anyTypedData, INTEGER_TYPES, integerOf, SS58_PREFIX } from './manifest-arbitraries'

const { compare, compareDecimals, decode, encode, LIMITS, parse, read, typeAt } = manifests
type Type = manifests.Type

const hexOf = (bytes: Uint8Array) => new Bytes(bytes).hex
const parseJson = (json: unknown) => parse(Buffer.from(JSON.stringify(json)))
const manifestOf = (type: unknown) => ({ format: 1, keys: [{ scope: 'WORLD', key: 'k', type }] })
const holds = (property: fc.IProperty<any>) => fc.assert(property, { numRuns: 300 })

describe('the codec', () => {
  test('gives back what it was given', () => {
    holds(
      fc.property(anyTypedData, ([type, data]) => {
        expect(parseJson(manifestOf(type)).keys[0].type).toEqual(type)
        expect(JSON.stringify(decode(type, encode(type, data), SS58_PREFIX))).toBe(JSON.stringify({ data }))
      }),
    )
  })

  test("writes what polkadot.js's SCALE writes", () => {
    const registry = new TypeRegistry()
    let typeCount = 0
    // Its own Option takes bytes that start with 0 for none, so an option is spelt out as the enum that it is.
    const nameOf = (type: Type): string => {
      if (typeof type === 'string')
        return { address: '[u8; 32]', text: 'Bytes', json: 'Bytes', bytes: 'Bytes' }[type as string] ?? type
      const definition =
        'struct' in type
          ? Object.fromEntries(type.struct.map(([, field], i) => [`field${i}`, nameOf(field)]))
          : 'array' in type
            ? `[${nameOf(type.array[0])}; ${type.array[1]}]`
            : 'list' in type
              ? `Vec<${nameOf(type.list)}>`
              : 'option' in type
                ? { _enum: { None: 'Null', Some: nameOf(type.option) } }
                : { _enum: type.enum.map((_, i) => `Variant${i}`) }
      const name = `Declared${typeCount++}`
      registry.register({ [name]: definition })
      return name
    }
    const inputOf = (type: Type, data: any): unknown => {
      if (type === 'address') return hexOf(decodeAddress(data).bytes)
      if (type === 'text' || type === 'json') return Bytes.from(type === 'text' ? data : JSON.stringify(data)).hex
      if (typeof type === 'string') return manifests.isInteger(type) && typeof data === 'string' ? BigInt(data) : data
      if ('struct' in type)
        return Object.fromEntries(type.struct.map(([name, field], i) => [`field${i}`, inputOf(field, data[name])]))
      if ('enum' in type) return type.enum.indexOf(data)
      if ('option' in type) return data === null ? { None: null } : { Some: inputOf(type.option, data) }
      return data.map((item: unknown) => inputOf('list' in type ? type.list : type.array[0], item))
    }
    holds(
      fc.property(anyTypedData, ([inner, data]) => {
        // On their own, text and bytes have no length.
        const type: Type = { struct: [['value', inner]] }
        const theirs = registry.createType(nameOf(type), inputOf(type, { value: data })).toU8a()
        expect(hexOf(encode(type, { value: data }))).toBe(hexOf(theirs))
      }),
    )
  })

  test('reads damaged bytes as a misfit, or as a value that it can write', () => {
    holds(
      fc.property(anyTypedData, fc.nat(), fc.uint8Array({ maxLength: 2 }), fc.nat(2), ([type, data], at, put, cut) => {
        const bytes = [...encode(type, data)]
        bytes.splice(at % (bytes.length + 1), cut, ...put)
        const decoded = decode(type, Uint8Array.from(bytes), SS58_PREFIX)
        const again = decoded && decode(type, encode(type, decoded.data), SS58_PREFIX)
        expect(JSON.stringify(again)).toBe(JSON.stringify(decoded))
      }),
    )
  })

  test('reads a view into a larger buffer', () => {
    expect(decode('f32', Uint8Array.of(9, 0, 0, 192, 63, 9).subarray(1, 5), 42)).toEqual({ data: 1.5 })
  })

  test('takes a length of four bytes, and no value of too many parts', () => {
    const long = 'x'.repeat(2 ** 14)
    expect(hexOf(encode({ option: 'text' }, long))).toMatch(/^0x010200010078/)
    expect(decode({ option: 'text' }, encode({ option: 'text' }, long), 42)).toEqual({ data: long })
    const most = Array(LIMITS.parts - 1).fill(7)
    expect(decode({ list: 'u8' }, encode({ list: 'u8' }, most), 42)).toEqual({ data: most })
    expect(() => encode({ list: 'u8' }, [...most, 7])).toThrow('at most 16384 parts')
    expect(decode({ list: 'u8' }, Uint8Array.of(2, 0, 1, 0, ...most, 7), 42)).toBeNull()
  })

  test('takes an address of any prefix', () => {
    holds(
      fc.property(fc.nat(16_383), (prefix) => {
        const bytes = encode('address', playerAddress('steam', '1', prefix))
        expect(decode('address', bytes, 42)).toEqual({ data: playerAddress('steam', '1') })
      }),
    )
  })

  test('takes as JSON what JSON.parse takes', () => {
    const pieces = [...'[]{},:" \n\\-.e01a', 'true', 'null', '"a"', '\\n', '\\u00e9', '\u00a0']
    const damaged = fc
      .tuple(fc.json({ maxDepth: 2 }), fc.nat(), fc.constantFrom('', ...pieces), fc.nat(1))
      .map(([json, at, put, cut]) => json.slice(0, at % json.length) + put + json.slice((at % json.length) + cut))
      .filter((text) => !/e[+-]?\d{3}|\d{2}e\d{2}/i.test(text))
    holds(
      fc.property(damaged, (text) => {
        const isJson = Bytes.from(text).json !== null || text.trim() === 'null'
        expect(decode('json', Buffer.from(text), 42) !== null).toBe(isJson && text !== '\u00a0null')
      }),
    )
  })

  test.each<[Type, unknown, string]>([
    ['u64', 2 ** 53, 'value: 9007199254740992 is past 2^53'],
    ['f64', 2n ** 53n + 1n, 'value: an f64 would round'],
    ['f32', NaN, 'found NaN'],
    ['text', '\ud83c', 'surrogate'],
    ['text', 'a\0', 'NUL'],
    ['json', { a: [NaN] }, 'value.a[0]: expected JSON, found NaN'],
    ['json', { 'a b': new Map() }, 'value["a b"]: expected JSON'],
    ['json', [1n], 'value[0]: JSON has no BigInt'],
    ['json', undefined, 'found nothing'],
    ['json', '\0', 'NUL'],
    [{ enum: ['\x1b[2J'] }, '\u202e\x9b', 'expected one of "\\u001b[2J", found "\\u{202e}\\u{9b}"'],
  ])('refuses what it could not give back (%#)', (type, value, message) => {
    expect(() => encode(type, value)).toThrow(message)
    expect(() => encode(type, value)).toThrow(expect.objectContaining({ code: 'BAD_VALUE' }))
  })

  test('refuses JSON that holds itself', () => {
    const loop: unknown[] = []
    loop.push(loop)
    expect(() => encode('json', loop)).toThrow('JSON nests at most 64 deep')
  })
})

describe('numbers', () => {
  const sign = (a: bigint, b: bigint) => (a < b ? -1 : a > b ? 1 : 0)

  test('integers compare exactly, with decimals in any form', () => {
    const integer = fc.constantFrom(...INTEGER_TYPES).chain((type) => fc.tuple(fc.constant(type), integerOf(type)))
    holds(
      fc.property(integer, fc.bigInt(-20n, 20n), fc.nat(40), ([type, value], offset, places) => {
        const scaled = value * 10n ** BigInt(places) + offset
        expect(compare({ type }, encode(type, value), [], `${scaled}e-${places}`)).toBe(sign(0n, offset))
      }),
    )
    holds(fc.property(fc.bigInt(), fc.bigInt(), (a, b) => compareDecimals(a, `${b}.00`) === sign(a, b)))
  })

  test('a float has a plain decimal that gives its bytes back, and that it equals', () => {
    const options = { noNaN: true, noDefaultInfinity: true }
    holds(
      fc.property(fc.float(options), fc.double(options), (f32, f64) => {
        for (const [type, value] of [['f32', f32] as const, ['f64', f64] as const]) {
          const bytes = encode(type, value)
          const number = read({ type }, bytes, 42).number!
          expect(number).toMatch(/^-?(0|[1-9]\d*)(\.\d*[1-9])?$/)
          expect([encode(type, number), compare({ type }, bytes, [], number)]).toEqual([bytes, 0])
        }
        const data = decode('f32', encode('f32', f32), 42)!.data as number
        const digits = data.toExponential().replace(/e.*|\D/g, '').length
        if (digits > 1) expect(Math.fround(Number(f32.toPrecision(digits - 1)))).not.toBe(f32)
      }),
    )
  })

  test.each(['', '.', '1e', ' 1', '0x10', 'Infinity', NaN])('%j is no decimal, whatever is stored', (decimal) => {
    expect(() => compare(null, null, [], decimal)).toThrow(expect.objectContaining({ code: 'BAD_NUMBER' }))
  })

  test('a path leads to a type', () => {
    const type: Type = { option: { struct: [['laps', { array: [{ option: 'f32' }, 2] }] as const, ['more', 'json']] } }
    const paths = [['laps', '1'], ['laps', '2'], ['more', 'a', 'b'], ['less']]
    expect(paths.map((path) => typeAt(type, path))).toEqual(['f32', null, 'json', null])
  })
})

describe("a stranger's manifest", () => {
  test('never throws, and counts whole or not at all', () => {
    const junk = fc.oneof(
      fc.uint8Array(),
      fc.oneof(fc.jsonValue(), fc.jsonValue().map(manifestOf)).map((json) => Buffer.from(JSON.stringify(json))),
      fc.tuple(anyType, fc.nat(), fc.nat(255)).map(([type, at, byte]) => {
        const bytes = Buffer.from(JSON.stringify(manifestOf(type)))
        return bytes.fill(byte, at % bytes.length, (at % bytes.length) + 1)
      }),
    )
    holds(
      fc.property(junk, (bytes) => {
        const { keys, problem } = parse(bytes)
        expect(keys).toHaveLength(problem === null ? 1 : 0)
        expect(problem ?? '').not.toMatch(/[\p{Cc}\p{Cf}\p{Cs}]/u)
      }),
    )
  })

  test('is held to the limits', () => {
    const names = (count: number) => Array.from({ length: count }, (_, i) => `n${i}`)
    const keys = (count: number) => names(count).map((key) => ({ scope: 'WORLD', key, type: 'u8' }))
    const padded = (size: number) => parse(Buffer.from('{"format":1,"keys":[]}'.padEnd(size)))
    const problemsAt = (excess: number) =>
      [
        padded(LIMITS.bytes + excess),
        parseJson({ format: 1, keys: keys(LIMITS.keys + excess) }),
        parseJson({ format: 1, keys: [], description: 'x'.repeat(LIMITS.descriptionBytes + excess) }),
        parseJson(manifestOf({ enum: names(LIMITS.members + excess) })),
        parseJson(manifestOf({ struct: names(LIMITS.members + excess).map((name) => [name, 'u8']) })),
      ].map(({ problem }) => problem?.split(':')[0] ?? null)
    expect(problemsAt(0)).toEqual([null, null, null, null, null])
    expect(problemsAt(1)).toEqual(['the manifest', 'keys', 'description', 'keys[0].type.enum', 'keys[0].type.struct'])
    expect(parse(Buffer.from('['.repeat(LIMITS.bytes))).problem).toBe('line 1, column 65: JSON nests at most 64 deep')
  })
})
