import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { Bytes, manifests } from 'metasave-indexer/client'
import { afterAll, describe, expect, test } from 'vitest'
import { packagePath } from '../../../src/package'
import { anyTypedData, SS58_PREFIX } from '../../sdk/manifest-arbitraries'
import { typedReadsSuite } from '../../sdk/typed-reads-suite'
import { typedViewSuite } from '../../sdk/typed-view-suite'
import { startDriver } from './driver'

const directory = mkdtempSync(join(tmpdir(), 'metasave-csharp-'))
const drivers = [startDriver(directory, 'desktop'), startDriver(directory, 'webgl')]
const vectors = JSON.parse(readFileSync(packagePath('sdk/manifest-vectors.json'), 'utf8'))
const codec = (cases: object) => drivers[0].call(null, 'codec', cases)

afterAll(() => {
  for (const driver of drivers) driver.close()
  rmSync(directory, { recursive: true })
})

test('the codec agrees with every vector', async () => {
  const found = await codec(vectors)
  const NONE = { name: null, description: null, keys: [] }
  for (const [i, { name, manifest, problemAt }] of vectors.manifests.entries()) {
    const { problem, ...parsed } = found.manifests[i]
    expect.soft([problem?.split(': ')[0] ?? null, parsed], name).toEqual([problemAt, manifest ?? NONE])
  }
  for (const [i, { name, fits, data, number, encodes }] of vectors.values.entries())
    expect.soft(found.values[i], name).toEqual({ fits, data, number, encodes: fits && encodes })
  for (const [i, { name, fits, data, number, encodes }] of vectors.ethereumValues.entries())
    expect.soft(found.ethereumValues[i], name).toEqual({ fits, data, number, encodes })
  expect(found.declarations).toEqual(vectors.declarations.cases.map(({ index }: any) => index ?? -1))
  expect(found.undeclared).toEqual(vectors.undeclared.map(({ number }: any) => number))
  expect(found.comparisons).toEqual(vectors.comparisons.map(({ order }: any) => order))
  expect(found.refusals.map((message: string) => message.split(': ')[0])).toEqual(
    vectors.refusals.map(({ place }: any) => `BAD_VALUE ${place}`),
  )
})

test("any value reads as in TypeScript's codec, and so does any float", async () => {
  const seed = Number(process.env.SEED ?? 1)
  const floats = (['f32', 'f64'] as const).flatMap((type) => {
    const size = type === 'f32' ? 4 : 8
    const anyBytes = fc.sample(fc.uint8Array({ minLength: size, maxLength: size }), { seed, numRuns: 500 })
    // Below a power of two, floats lie closer together than above it.
    const powers = Array.from({ length: 277 }, (_, i) => manifests.encode(type, 2 ** (i - 149)))
    return [...anyBytes, ...powers].map((bytes) => ({ type, bytes }))
  })
  const typed = fc.sample(anyTypedData, { seed, numRuns: 300 }).flatMap(([type, data]) => {
    const bytes = manifests.encode(type, data)
    return [bytes, bytes.subarray(1)].map((each) => ({ type, bytes: each }))
  })
  const values = [...floats, ...typed].map(({ type, bytes }) => ({ type, hex: new Bytes(bytes).hex }))
  const found = await codec({ ...vectors, ss58Prefix: SS58_PREFIX, values })
  for (const [i, { type, hex }] of values.entries()) {
    const { bytes } = Bytes.fromHex(hex)
    const { fits, data, number, encodes } = found.values[i]
    const name = `${JSON.stringify(type)} ${hex}`
    expect({ fits, data, number }, name).toEqual({
      fits: manifests.fits(type, bytes),
      ...manifests.read({ type }, bytes, SS58_PREFIX),
    })
    if (fits) expect(encodes, name).toBe(new Bytes(manifests.encode(type, data)).hex === hex)
  }
})

describe('live views', () => typedViewSuite(drivers.map((driver) => driver.kit())))

typedReadsSuite(
  drivers.map(({ call, listOf, kit }) => ({
    name: kit().name,
    reads: (options) => call(null, 'typedReads', options),
    async watch(options) {
      const id = await call(null, 'watch', options)
      return { rankings: listOf(id, 'rankings'), close: () => call(id, 'close') }
    },
  })),
)
