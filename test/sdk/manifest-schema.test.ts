import { readFileSync } from 'node:fs'
import Ajv from 'ajv'
import fc from 'fast-check'
import { manifests } from 'metasave-indexer/client'
import { expect, test } from 'vitest'
import { packagePath } from '../../src/package'
import { anyType } from './manifest-arbitraries'

const readJson = (path: string) => JSON.parse(readFileSync(packagePath(path), 'utf8'))
const isValid = new Ajv({ allowUnionTypes: true }).compile(readJson('schema/manifest.schema.json'))
const problemOf = (json: unknown) => manifests.parse(Buffer.from(JSON.stringify(json))).problem

/** What JSON Schema cannot say. It also counts characters where the limits count bytes. */
const BEYOND_A_SCHEMA = /repeats the (scope|name of \S+struct)|types nest|^line /

function expectAgreement(json: unknown): void {
  const problem = problemOf(json)
  if (!BEYOND_A_SCHEMA.test(problem ?? '')) expect(isValid(json), `${problem}`).toBe(problem === null)
}

test('the JSON Schema agrees with parse on the vectors', () => {
  const cases: { name: string; text?: string; problemAt: string | null }[] =
    readJson('sdk/manifest-vectors.json').manifests
  const inJson = cases.filter(({ text, problemAt }) => text && !problemAt?.startsWith('line '))
  expect(inJson.length).toBeGreaterThan(40)
  for (const { name, text } of inJson) if (name !== 'a name of 129 bytes') expectAgreement(JSON.parse(text!))
})

test('the JSON Schema agrees with parse where any part of a manifest is replaced', () => {
  const { keys, members, arrayLength, keyBytes, nameBytes, descriptionBytes } = manifests.LIMITS
  const around = (...limits: number[]) => limits.flatMap((limit) => [limit, limit + 1])
  const namesOf = (count: number) => Array.from({ length: count }, (_, i) => `n${i}`)
  const replacements = [
    ...[undefined, null, true, '', 0, 1, 1.5, [], {}, 'u8', 'WORLD', 'INTERNAL', 'LOWER', { option: 'u8' }],
    ...around(keyBytes, nameBytes, descriptionBytes).map((length) => 'x'.repeat(length)),
    ...around(arrayLength).map((length) => ({ array: ['u8', length] })),
    ...around(members).flatMap((count) => [
      { enum: namesOf(count) },
      { struct: namesOf(count).map((name) => [name, 'u8']) },
    ]),
    ...around(keys).map((count) => namesOf(count).map((key) => ({ scope: 'WORLD', key, type: 'u8' }))),
  ]
  const placesIn = (json: any): [any, string][] =>
    typeof json === 'object'
      ? Object.keys(json).flatMap((name) => [[json, name] as [any, string], ...placesIn(json[name])])
      : []
  fc.assert(
    fc.property(anyType, (type) => {
      const declared = {
        scope: 'PLAYER',
        route: 'EXTERNAL',
        key: 'k',
        type,
        unit: 's',
        better: 'HIGHER',
        description: 'd',
      }
      const manifest = JSON.parse(JSON.stringify({ format: 1, name: 'n', description: 'd', keys: [declared] }))
      expect([problemOf(manifest), isValid(manifest)]).toEqual([null, true])
      for (const [parent, name] of placesIn(manifest).slice(0, 24)) {
        const original = parent[name]
        for (parent[name] of replacements) expectAgreement(JSON.parse(JSON.stringify(manifest)))
        parent[name] = original
      }
    }),
    { numRuns: 12 },
  )
})
