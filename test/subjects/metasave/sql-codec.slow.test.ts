import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { manifests } from 'metasave-indexer/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { packagePath } from '../../../src/package'
import type { Database } from '../../../src/store/sql'
import { writeStandIns } from '../../../src/subjects/metasave/manifest-rows'
import { anyTypedData } from '../../sdk/manifest-arbitraries'
import { createTestDatabase, DATABASE_KINDS, type TestDatabase } from '../../support/database'

type Case = [type: manifests.Type | null, bytes: Uint8Array]

const vectors = JSON.parse(readFileSync(packagePath('sdk/manifest-vectors.json'), 'utf8'))
const bytesOf = (hex: string) => Buffer.from(hex.slice(2), 'hex')
const json = (text: string): Case => ['json', Buffer.from(text)]
const f32 = (bits: number): Case => ['f32', new Uint8Array(Uint32Array.of(bits).buffer)]

/** A value, with a byte changed, cut off or added in most. */
const anyValue = fc
  .tuple(anyTypedData, fc.nat(), fc.nat(1), fc.uint8Array({ maxLength: 1 }))
  .map(([[type, data], place, removed, added]): Case => {
    const bytes = [...manifests.encode(type, data)]
    bytes.splice(place % (bytes.length + 1), removed, ...added)
    return [type, Uint8Array.from(bytes)]
  })

const anyFloat = fc.oneof(
  fc.integer().map(f32),
  fc.uint8Array({ minLength: 8, maxLength: 8 }).map((bytes): Case => ['f64', bytes]),
  // Round decimals are the ones that lie halfway between two floats.
  fc
    .tuple(fc.constantFrom('f32', 'f64'), fc.integer({ min: -99_999, max: 99_999 }), fc.integer({ min: -45, max: 33 }))
    .map(([type, digits, exponent]): Case => [type, manifests.encode(type, `${digits}e${exponent}`)]),
)

const PIECES = String.raw`[ ] { } , : " "a" "a": \ \\ \" \u \n 00e9 0000 d83d \ude00 0 1 - . e E+ 400 12345678901234567 true null é`
const anyNearJson = fc.oneof(
  fc.array(fc.constantFrom(...PIECES.split(' '), ' ', '\n'), { maxLength: 6 }).map((pieces) => pieces.join('')),
  fc
    .tuple(fc.json({ maxDepth: 3, stringUnit: 'binary' }), fc.nat(), fc.constantFrom(...PIECES.split(' '), ''))
    .map(([text, place, piece]) => text.slice(0, place % text.length) + piece + text.slice(place % text.length)),
)

describe.each(DATABASE_KINDS)('values in SQL, on %s', (kind) => {
  let made: TestDatabase
  let database: Database

  beforeAll(async () => {
    database = await (made = await createTestDatabase(kind)).open()
    await database.query("insert into store.chain (name, genesis_hash, ss58_prefix) values ('', '', $1)", [
      vectors.ss58Prefix,
    ])
  })
  afterAll(() => made.drop())

  const read = (cases: Case[]) =>
    database.unlimited.query<manifests.Reading & { fits: boolean }>(
      `select data, data is not null as fits, store.number_of(type, bytes) as number
       from unnest($1::jsonb[], $2::bytea[]) with ordinality cases (type, bytes, place)
       left join store.data_of(type, bytes) data on true order by place`,
      [cases.map(([type]) => type && JSON.stringify(type)), cases.map(([, bytes]) => Buffer.from(bytes))],
    )

  async function expectAsTheCodec(cases: Case[]): Promise<void> {
    const rows = await read(cases)
    cases.forEach(([type, bytes], index) => {
      const fits = manifests.decode(type!, bytes, vectors.ss58Prefix) !== null
      const name = `${JSON.stringify(type)} ${Buffer.from(bytes.subarray(0, 200)).toString('hex')}`
      expect(rows[index], name).toEqual({ ...manifests.read({ type: type! }, bytes, vectors.ss58Prefix), fits })
    })
  }

  test('the vectors of values with 20-byte accounts', async () => {
    await database.query('update store.chain set account_size = 20')
    onTestFinished(async () => void (await database.query('update store.chain set account_size = 32')))
    const rows = await read(vectors.ethereumValues.map(({ type, hex }: any) => [type, bytesOf(hex)]))
    expect(rows).toEqual(vectors.ethereumValues.map(({ data, fits, number }: any) => ({ data, fits, number })))
  })

  test('the vectors of values', async () => {
    const values = [...vectors.values, ...vectors.undeclared]
    const rows = await read(values.map(({ type = null, hex }) => [type, bytesOf(hex)]))
    values.forEach(({ name, hex, fits = false, data = null, number }, index) =>
      expect(rows[index], name ?? hex).toEqual({ fits, data, number }),
    )
  })

  test('the vectors of declarations', async () => {
    const { manifest, cases } = vectors.declarations
    // Each declaration gets a type that tells which it is.
    const keys = manifest.keys.map((key: object, index: number) => ({ ...key, type: { enum: [String(index)] } }))
    const standIns = new Map([[5, Buffer.from(JSON.stringify({ ...manifest, keys }))]])
    await database.transaction((sql) => writeStandIns(sql, standIns))
    for (const { scope, route, keyHex, index } of cases) {
      const [{ type }] = await database.query('select store.declared_type(5, $1, $2, $3, 0) as type', [
        scope === 'WORLD',
        route,
        bytesOf(keyHex),
      ])
      expect(type, `${scope} ${route} ${keyHex}`).toEqual(keys[index]?.type ?? null)
    }
  })

  test.each([
    ['value', anyValue],
    ['float', anyFloat],
    ['text that is nearly JSON', anyNearJson.map(json)],
  ])('any %s reads as the codec reads it', (_, arbitrary) =>
    fc.assert(fc.asyncProperty(fc.array(arbitrary, { minLength: 1, maxLength: 100, size: 'max' }), expectAsTheCodec), {
      numRuns: Number(process.env.SQL_CODEC_RUNS ?? 20),
    }),
  )

  test('floats at the ends of their range, at each power of two, and where two roundings differ from one', () => {
    const powers = Array.from({ length: 256 }, (_, exponent) => exponent * 2 ** 23)
    const twiceRounded = ['7.038531e-26', '8.2381273e-28', '3.5192655e-26', '4.1358803e34', '8.2717606e34']
    const around = [...powers, ...twiceRounded.map((text) => new Uint32Array(Float32Array.of(Number(text)).buffer)[0])]
    const doubles = [Number.MAX_VALUE, Number.MIN_VALUE, 2 ** -1022, 2 ** 53, 2 ** 1023, 1e23, -0]
    return expectAsTheCodec([
      ...around.flatMap((bits) => [f32(bits - 1), f32(bits), f32(bits + 1)]),
      ...doubles.map((value): Case => ['f64', new Uint8Array(Float64Array.of(value).buffer)]),
    ])
  })

  test('what would make the parser of JSON raise an error, or its numbers grow', () => {
    const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth)
    const texts = [
      ...['"\\u0000"', '"\\\\u0000"', '"\0"', '"\\ud800"', '{"\\udc00": 1}', '"\\ud83d\\ude00"', '\ufeff1'],
      ...['1e131072', '1e-16384', '0e99999999999999999999', '1e99999999999999999999', `1e${'0'.repeat(99)}1`],
      ...['1.7976931348623158e308', '1.7976931348623159e308', '2.4703282292062327e-324', '2.4703282292062328e-324'],
      ...[`1.${'0'.repeat(20_000)}1`, '9'.repeat(200_000), `9007199254740993.${'0'.repeat(900)}1`, '["1e999", 1e2]'],
      ...[nested(manifests.LIMITS.jsonNesting), nested(manifests.LIMITS.jsonNesting + 1), nested(50_000)],
      ...['['.repeat(200_000), `"${'\\"'.repeat(100_000)}`, `[${'{"a":1e0},'.repeat(20_000)}1]`],
    ]
    return expectAsTheCodec(texts.map(json))
  })

  test('a value at the limit of parts and past it, and one with more addresses than SQL writes', async () => {
    const list = (count: number, size = 1) =>
      Buffer.concat([new Uint8Array(Uint16Array.of(count * 4 + 1).buffer), Buffer.alloc(count * size, 1)])
    const { parts } = manifests.LIMITS
    await expectAsTheCodec([
      [{ list: 'bool' }, list(parts - 1)],
      [{ struct: [['all', { list: 'bool' }]] }, list(parts - 1)],
      [{ list: 'u8' }, bytesOf('0xfeffffff00')],
      [{ list: 'text' }, bytesOf('0x04feffffff00')],
      [{ list: 'address' }, list(1024, 32)],
    ])
    expect(await read([[{ list: 'address' }, list(1025, 32)]])).toEqual([{ data: null, fits: false, number: null }])
  })
})
