import { Abi } from '@subsquid/ink-abi'
import fc from 'fast-check'
import { expect } from 'vitest'
import { decodeEvent, decodeInput } from '../../../squids/ink/src/abi/decode'
import { readMetadata, type Metadata, type Signature } from '../../../squids/ink/src/abi/metadata'
import { isDecoded, type Reading } from '../../../squids/ink/src/abi/reading'
import type { Types } from '../../../squids/ink/src/abi/types'
import { key } from '../../chronicle/fill'
import { bytes, compact, hex, text } from './scale'

const PUBLIC_KEYS = { encode: (publicKey: string) => publicKey }

const joined = (parts: fc.Arbitrary<Uint8Array>[]) => fc.tuple(...parts).map((all) => bytes(...all))
const raw = (length: number) => fc.uint8Array({ minLength: length, maxLength: length })

/** The bytes of any value of a type. */
function encoded(types: Types, id: number, depth = 0): fc.Arbitrary<Uint8Array> {
  const type = types.get(id)!
  const all = (ids: number[]) => joined(ids.map((inner) => encoded(types, inner, depth + 1)))
  const bitsOf = (integer: number) => Number((types.get(integer) as { name: string }).name.slice(1))
  switch (type.kind) {
    case 'primitive':
      if (type.name === 'Str') return fc.string({ unit: 'grapheme' }).map(text)
      return type.name === 'Bool' ? fc.constantFrom(bytes('00'), bytes('01')) : raw(bitsOf(id) / 8)
    case 'compact':
      return fc
        .integer({ min: 0, max: bitsOf(type.type) })
        .chain((bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n))
        .map(compact)
    case 'list':
      if (type.length !== null) return all(Array(type.length).fill(type.item))
      return fc
        .nat(depth < 6 ? 3 : 0)
        .chain((length) => all(Array(length).fill(type.item)).map((items) => bytes(compact(length), items)))
    case 'tuple':
      return all(type.items)
    case 'struct':
      return all(type.fields.map((field) => field.type))
    case 'enum':
      return fc
        .constantFrom(...type.variants)
        .chain(([index, { fields }]) =>
          all(fields.map((field) => field.type)).map((rest) => bytes(Uint8Array.of(index), rest)),
        )
  }
}

export const encodedArgs = ({ types }: Metadata, { fields }: Signature) =>
  joined(fields.map(({ type }) => encoded(types, type)))

/** Without what the two write differently by choice: letter case, the type of numbers, and absence. */
function comparable(value: any): unknown {
  if (value === undefined || value === null || value.__kind === 'None') return null
  if (typeof value === 'bigint') return value.toString()
  if (typeof value !== 'object') return typeof value === 'string' ? value.replace(/^\uFEFF/, '') : value
  if (Array.isArray(value)) return value.map(comparable)
  if (value.hex) return comparable(bytes(value.hex).toString())
  if (value.__kind === 'Some') return comparable(value.value)
  const entries = Object.entries(value).map(([name, item]) => [
    name.replaceAll('_', '').toLowerCase(),
    comparable(item),
  ])
  return Object.fromEntries(entries)
}

/**
 * Holds our decoder to @subsquid/ink-abi on each constructor, message and event but those in `except`. Sound data
 * must decode, and damaged data must either decode to the same or be kept raw. Gives the names that it tried.
 */
export function compareDecoders(json: unknown, except: string[] = []): string[] {
  const metadata = readMetadata(json, 'the metadata')
  const second = new Abi(json)
  const tried: string[] = []

  const compare = (
    signature: Signature,
    prefix: string,
    ours: (data: Buffer) => Reading,
    theirs: (data: string) => any,
  ) => {
    if (except.includes(signature.name)) return
    tried.push(signature.name)
    const expectSame = (reading: Reading, data: Buffer) => {
      if (!isDecoded(reading)) return expect.fail(reading.faultDetail)
      const kind = reading.name.replace('::', '_')
      expect(comparable({ __kind: kind, ...reading.args })).toEqual(comparable(theirs(hex(data))))
    }
    const property = fc.property(encodedArgs(metadata, signature), fc.nat(), fc.nat(255), (args, place, byte) => {
      const sound = bytes(prefix, args)
      expectSame(ours(sound), sound)
      expect(ours(bytes(sound, '00'))).toHaveProperty('fault')
      if (args.length === 0) return
      expect(ours(sound.subarray(0, -1))).toHaveProperty('fault')
      const damaged = bytes(prefix, args.with(place % args.length, byte))
      if (isDecoded(ours(damaged))) expectSame(ours(damaged), damaged)
    })
    fc.assert(property, { numRuns: 200 })
  }

  for (const kind of ['constructors', 'messages'] as const) {
    const theirs = (data: string) => (kind === 'messages' ? second.decodeMessage(data) : second.decodeConstructor(data))
    for (const [selector, signature] of metadata[kind])
      compare(signature, selector, (data) => decodeInput(metadata, kind, data, PUBLIC_KEYS), theirs)
  }
  metadata.events.forEach((event, index) => {
    const topics = [...(event.topic ? [event.topic] : []), ...Array(event.indexedCount).fill(key(9))]
    compare(
      event,
      metadata.version < 5 ? hex(Uint8Array.of(index)) : '',
      (data) => decodeEvent(metadata, data, topics, PUBLIC_KEYS),
      (data) => second.decodeEvent(data, topics),
    )
  })
  return tried
}
