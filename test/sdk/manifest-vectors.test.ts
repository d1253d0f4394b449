import { readFileSync } from 'node:fs'
import { Bytes, manifests, type Route, type Scope } from 'metasave-indexer/client'
import { expect, test } from 'vitest'
import { packagePath } from '../../src/package'

type Type = manifests.Type
type Value = { name: string; type: Type; hex: string; fits: boolean; encodes: boolean } & manifests.Reading

/**
 * Holds every codec to docs/manifests.md. `problemAt` is the place with which `problem` starts, `index` is the
 * declaration that holds, and `encodes` says whether `data` gives the same bytes again. A null `type` is an undeclared
 * key, and `place` is what a refusal names.
 */
const vectors: {
  ss58Prefix: number
  manifests: { name: string; text?: string; hex?: string; manifest: object | null; problemAt: string | null }[]
  declarations: { manifest: object; cases: { scope: Scope; route: Route; keyHex: string; index: number | null }[] }
  values: Value[]
  ethereumValues: Value[]
  undeclared: { hex: string; number: string | null }[]
  comparisons: { type: Type | null; hex: string; path: string[]; decimal: string; order: number | null }[]
  refusals: { type: Type; value: unknown; place: string }[]
} = JSON.parse(readFileSync(packagePath('sdk/manifest-vectors.json'), 'utf8'))

const { ss58Prefix } = vectors
const bytesOf = (hex: string) => Bytes.fromHex(hex).bytes

test.each(vectors.manifests)('the manifest with $name', ({ text, hex, manifest, problemAt }) => {
  const { problem, ...parsed } = manifests.parse(hex ? bytesOf(hex) : Buffer.from(text!))
  expect(problem?.split(': ')[0] ?? null).toBe(problemAt)
  expect(parsed).toEqual(manifest ?? { name: null, description: null, keys: [] })
})

test.each(vectors.declarations.cases)('the declaration of $scope $route $keyHex', ({ keyHex, index, ...place }) => {
  const manifest = manifests.parse(Buffer.from(JSON.stringify(vectors.declarations.manifest)))
  expect(manifest.problem).toBeNull()
  const declared = manifests.declarationOf(manifest, { ...place, key: bytesOf(keyHex) })
  expect(declared).toBe(index === null ? null : manifest.keys[index])
})

test.each(vectors.values)('the value: $name', ({ type, hex, fits, data, number, encodes }) => {
  expect(manifests.decode(type, bytesOf(hex), ss58Prefix)).toEqual(fits ? { data } : null)
  expect(manifests.fits(type, bytesOf(hex))).toBe(fits)
  expect(manifests.read({ type }, bytesOf(hex), ss58Prefix)).toEqual({ data, number })
  if (fits) expect(new Bytes(manifests.encode(type, data)).hex === hex).toBe(encodes)
})

test.each(vectors.ethereumValues)('with 20-byte accounts: $name', ({ type, hex, fits, data }) => {
  expect(manifests.decode(type, bytesOf(hex), 'ethereum')).toEqual(fits ? { data } : null)
  expect(manifests.fits(type, bytesOf(hex))).toBe(!fits)
  if (!fits) return expect(() => manifests.encode(type, hex, 'ethereum')).toThrow('an address of 20 bytes')
  expect(new Bytes(manifests.encode(type, data, 'ethereum')).hex).toBe(hex)
  expect(() => manifests.encode(type, data, 42)).toThrow('an address of 32 bytes')
})

test.each(vectors.undeclared)('the undeclared $hex', ({ hex, number }) => {
  expect(manifests.read(null, bytesOf(hex), ss58Prefix)).toEqual({ data: null, number })
})

test.each(vectors.comparisons)('$type at $path against $decimal (%#)', ({ type, hex, path, decimal, order }) => {
  expect(manifests.compare(type && { type }, bytesOf(hex), path, decimal)).toBe(order)
})

test.each(vectors.refusals)('$type refuses $value', ({ type, value, place }) => {
  expect(() => manifests.encode(type, value)).toThrow(`${place}: `)
})
