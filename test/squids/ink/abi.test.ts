import { describe, expect, test } from 'vitest'
import { decodeEvent, decodeInput } from '../../../squids/ink/src/abi/decode'
import { readMetadata } from '../../../squids/ink/src/abi/metadata'
import { versionOf, Watched } from '../../../squids/ink/src/watched'
import { key } from '../../chronicle/fill'
import { address, addresses } from '../../chronicle/forge'
import { guildMetadata, SELECTORS, TOPICS } from './guild'
import { bytes, compact, integer, text } from './scale'
import { compareDecoders } from './second-decoder'

type Parts = Parameters<typeof bytes>

const guild = (version: number) => readMetadata(guildMetadata(version), 'guild.json')
const [V4, V5] = [guild(4), guild(5)]
const message = (name: keyof typeof SELECTORS, ...args: Parts) =>
  decodeInput(V5, 'messages', bytes(SELECTORS[name], ...args), addresses)

describe('the second decoder', () => {
  // It reads no characters, and no two anonymous events with as many topics.
  test.each([
    [3, ['mark'], 15],
    [4, ['mark'], 15],
    [5, ['mark', 'Won', 'Lost', 'Rested'], 12],
  ])('agrees on version %i', (version, except, count) => {
    expect(compareDecoders(guildMetadata(version), except)).toHaveLength(count)
  })

  test.each([0, 1, 2])('vouches for version %i, which reads as 3 does', (version) => {
    const { constructors, messages, events, types } = guild(version)
    const shift = version === 0 ? 1 : 0
    const plain = (value: unknown, by: number) =>
      JSON.stringify(value, (name, item) => {
        if (item instanceof Map) return name === 'types' ? [...item.values()] : [...item]
        if (name === 'items') return item.map((id: number) => id - by)
        return name === 'type' || name === 'item' ? item - by : item
      })
    const three = guild(3)
    expect(plain({ constructors, messages, events, types }, shift)).toEqual(
      plain(
        { constructors: three.constructors, messages: three.messages, events: three.events, types: three.types },
        0,
      ),
    )
  })
})

describe('values', () => {
  test.each([0, 1, 2, 3, 4, 5])('of version %i have addresses, and wide integers as text', (version) => {
    const data = bytes(SELECTORS['Bank::deposit'], key(3), integer(128, 2n ** 128n - 1n))
    expect(decodeInput(guild(version), 'messages', data, addresses)).toEqual({
      name: 'Bank::deposit',
      args: { to: address(3), amount: '340282366920938463463374607431768211455' },
    })
  })

  test('keep the names of the source, and a hash is no address', () => {
    const sword = bytes(text('Sword'), '07', integer(16, -2), integer(16, 3), key(5), integer(64, 9), '01', '04ff')
    const ring = bytes(text(''), '04', integer(32, 6), '00', integer(64, 0), '00', '00')
    expect(message('equip', compact(2), sword, ring)).toHaveProperty('args.items', [
      { item_name: 'Sword', slot: { __kind: 'Ground', value: [[-2, 3], key(5)] }, stats: ['9', true], icon: '0xff' },
      { item_name: '', slot: { __kind: 'Bag', bag_id: 6, owner: null }, stats: ['0', false], icon: '0x' },
    ])
  })

  test('lose nothing of a string', () => {
    expect(message('say', text('a\0b'))).toHaveProperty('args.text', { hex: '0x610062' })
    expect(message('say', text('\uFEFF😀'))).toHaveProperty('args.text', '\uFEFF😀')
    expect(message('mark', integer(32, 0x1f600))).toHaveProperty('args.sign', '😀')
    expect(message('mark', integer(32, 0))).toHaveProperty('args.sign', { hex: '0x00' })
  })

  test('tell None from Some(None)', () => {
    expect(['00', '0100', '010107'].map((level) => message('maybe', level, '01'))).toMatchObject([
      { args: { level: null } },
      { args: { level: { __kind: 'Some', value: null } } },
      { args: { level: { __kind: 'Some', value: 7 } } },
    ])
  })

  const integers = '00'.repeat(62)
  test.each<[string, keyof typeof SELECTORS, Parts]>([
    ['the data ends too soon', 'Bank::deposit', [key(3), '01']],
    ['a boolean is 2', 'maybe', ['00', '02']],
    ['an enum has no variant 2', 'maybe', ['02', '01']],
    ['a string is not UTF-8', 'say', ['04ff']],
    ['55296 is no character', 'mark', [integer(32, 0xd800)]],
    ['the compact number 1 is not in its shortest form', 'say', ['0500', '61']],
    ['the compact number 5 is not in its shortest form', 'measure', [integers, '00', '0305000000']],
    ['4294967296 does not fit 32 bits', 'measure', [integers, compact(2 ** 32), '00']],
    ['a list of 1073741823 items is longer than the data', 'wait', [compact(2 ** 30 - 1)]],
    ['its values nest more than 256 deep', 'plant', ['04'.repeat(50_000), '00']],
  ])('are refused where %s', (problem, name, args) => {
    expect(message(name, ...args)).toEqual({ fault: 'MALFORMED', faultDetail: `As ${name}, ${problem}.` })
  })

  test('are refused without a known selector, and with bytes left over', () => {
    expect(decodeInput(V5, 'messages', bytes('0000'), addresses)).toHaveProperty('fault', 'MALFORMED')
    expect(message('new', text('a'), integer(128, 1))).toEqual({
      fault: 'NOT_IN_METADATA',
      faultDetail: 'None of the messages has the selector 0x9bae9d5e.',
    })
    expect(message('join', '0000')).toEqual({ fault: 'TRAILING_BYTES', faultDetail: 'As join, 2 bytes are left over.' })
  })
})

describe('events', () => {
  const event = (topics: string[], ...data: Parts) => decodeEvent(V5, bytes(...data), topics, addresses)

  test('go by their first byte before version 5', () => {
    const read = (...data: Parts) => decodeEvent(V4, bytes(...data), [], addresses)
    expect(read('03', key(1), integer(32, 8))).toEqual({ name: 'Lost', args: { member: address(1), score: 8 } })
    expect(read('06')).toHaveProperty('fault', 'NOT_IN_METADATA')
    expect(read()).toHaveProperty('fault', 'MALFORMED')
  })

  test('go by their signature, though an anonymous one would fit', () => {
    expect(event([TOPICS.Said], text('x'.repeat(32)))).toHaveProperty('name', 'Said')
    expect(event([TOPICS.Said], key(1), '08')).toHaveProperty('fault')
  })

  test('that are anonymous decode only where one fits', () => {
    expect(event([key(1)], key(1), '08')).toEqual({ name: 'Rested', args: { member: address(1), hours: 8 } })
    expect(event([key(1)], key(1), integer(32, 8))).toEqual({
      fault: 'AMBIGUOUS',
      faultDetail: 'It fits Won and Lost.',
    })
    expect(event([], key(1), '08')).toHaveProperty('fault', 'NOT_IN_METADATA')
  })
})

describe('metadata', () => {
  const sound = guildMetadata(5)
  const twice = { ...sound.spec, messages: [sound.spec.messages[0], sound.spec.messages[0]] }
  test.each([
    [guildMetadata(6), 'has metadata version 6, which is for pallet-revive. Versions 0 to 5 are supported.'],
    [{ ...sound, version: 'next' }, 'has metadata version next. Versions'],
    [{ V7: sound }, 'has metadata version 7. Versions'],
    [[], 'is not ink! metadata: expected the .json or .contract file'],
    [{ abi: [] }, 'is not ink! metadata: it names no metadata version.'],
    [{ name: 'a package', version: '1.0.0' }, 'is not ink! metadata: it has no "spec".'],
    [{ ...sound, spec: {} }, 'is not ink! metadata: it has no list of constructors.'],
    [{ ...sound, source: {} }, 'is not ink! metadata: it has no "source.hash"'],
    [{ ...sound, spec: twice }, 'is not ink! metadata: the selector 0x00000001 stands twice.'],
    [{ ...sound, types: sound.types.slice(0, 3) }, 'is not ink! metadata: '],
  ])('is refused by name: %#', (json, problem) => {
    expect(() => readMetadata(json, 'guild.json')).toThrow(`guild.json ${problem}`)
  })

  const file = (json: unknown, name = 'guild.json') => ({ file: name, json })

  test('may not describe one code twice', () => {
    const metadata = [file(sound), file(guildMetadata(4), 'old.json')]
    expect(() => new Watched({ address: key(1), metadata })).toThrow(`old.json describes the code ${key(0xc1)}`)
  })

  test("and the list of contracts decide the squid's version", () => {
    const [one, other] = [1, 2].map((byte) => ({ address: key(byte), metadata: [file(sound)] }))
    const versions = [
      [one, other],
      [other, { ...one, metadata: [file(sound, 'moved.json')] }],
      [one],
      [one, { ...other, name: 'Renamed' }],
      [one, { ...other, metadata: [file(guildMetadata(4))] }],
    ].map((contracts) => versionOf({ contracts }))
    expect(versions.map((version) => versions.indexOf(version))).toEqual([0, 0, 2, 3, 4])
  })
})
