import { graphql } from 'graphql'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { compile } from '../../src/api/execution/compile'
import { Operations } from '../../src/api/execution/operations'
import { buildApiSchema } from '../../src/api/schema/schema'
import { apiSettings, limitSettings, resolveLimits } from '../../src/api/settings'
import { Toy, TOY } from './toy'

const schema = buildApiSchema([TOY])
const limits = resolveLimits(limitSettings.parse({}), apiSettings.parse({}), true)
const address = (index: number) => `0x${String(index).padStart(64, '0')}`

test('texts that differ in their literals share an operation, which is compiled', () => {
  const operations = new Operations(schema, limits)
  const prepared = [1, 2, 3, 4, 5].map((index) =>
    operations.prepare({ query: `{ echo(address: "${address(index)}", game: ${index}) }` }),
  )
  expect(new Set(prepared.slice(2).map(({ operation }) => operation)).size).toBe(1)
  expect(compile(schema, prepared[4].operation.document)).toBeTypeOf('function')
})

test('a literal is held to the limits in a shared operation too', () => {
  const operations = new Operations(schema, limits)
  for (const first of [1000, 1001, 1002]) operations.prepare({ query: `{ blobs(first: ${first}) { size } }` })
  expect(() => operations.prepare({ query: '{ blobs(first: 9000) { size } }' })).toThrow('limits.page_size')
})

test.each<[string, (index: number) => string, object?]>([
  ['addresses and games', (index) => `{ echo(address: "${address(index)}", game: ${4294967290 + (index % 6)}) }`],
  ['keys', (index) => `{ echo(keys: ["a${index}", {hex: "0x0${index % 3}"}, "é${index}", "", "1 2"]) }`],
  [
    'two keys that touch, as long as one',
    (index) => `{ echo(keys: [${index < 5 ? `"abc${index}"` : `"a""${index}"`}]) }`,
  ],
  ['a number that is no Int', (index) => `{ echo(count: ${2147483643 + index}) }`],
  [
    'a variable with the name of a lifted one',
    (index) => `query ($liftedLiteral0: Int) { echo(game: ${index}, count: $liftedLiteral0) }`,
    { liftedLiteral0: 9 },
  ],
  ['one key for a list', (index) => `{ echo(keys: "k${index}") }`],
  ['escapes', (index) => `{ echo(keys: ["\\"${index}", "\\u0000", """${index}"""]) } # "${index}`],
  ['negative numbers', (index) => `{ echo(count: -${index + 1}) }`],
  ['defaults of variables', (index) => `query ($c: Int! = ${index % 2}) { echo(count: $c, game: ${index}) }`],
  [
    'variables beside literals',
    (index) => `query ($k: Key!, $g: GameId) { echo(keys: [$k, "${index}"], game: $g) }`,
    { k: 'x' },
  ],
  [
    'a variable inside a scalar',
    () => 'query ($k: Key!, $h: String) { a: echo(keys: [$k]) echo(keys: [{hex: $h}]) }',
    { k: 'x', h: '0x00' },
  ],
  ['a property that is a promise', () => '{ parcel { contents } }'],
  ['repeats', (index) => `{ echo(count: ${index}) echo(count: ${index}) }`],
  [
    'fragments',
    (index) =>
      `{ ...A } fragment A on Query { blobs(size: ${index}) { ...B inner { ...B } } } fragment B on Blob { hex }`,
  ],
  [
    'odd aliases',
    (index) => `{ __proto__: blobs(size: ${index}) { constructor: size a_b: inner { hex } a: inner { b: hex } } }`,
  ],
  [
    'directives',
    (index) => `query ($on: Boolean!) { blobs(size: ${index}) { hex @skip(if: $on) size @include(if: $on) } }`,
    { on: true },
  ],
])('answers as graphql does: %s', async (_case, text, variables = {}) => {
  const operations = new Operations(schema, limits)
  const context = { toy: new Toy(), bytesLeft: Infinity }
  const json = (value: unknown) => JSON.stringify(value)
  for (let round = 0; round < 30; round++) {
    const query = text(round % 10)
    const expected = await graphql({ schema, source: query, variableValues: { ...variables }, contextValue: context })
    if (expected.data === undefined) {
      expect(() => operations.prepare({ query, variables })).toThrow(expected.errors![0].message)
      continue
    }
    const { operation, inputs } = operations.prepare({ query, variables })
    expect(json(await operation.run(undefined, context, inputs))).toBe(json(expected))
  }
})

test('a name that both schemas take is refused', () => {
  expect(() => buildApiSchema([{ ...TOY, entities: { file: join(__dirname, 'clashing.graphql') } }])).toThrow(
    'Tick, Query.blobs, Subscription.ticks',
  )
})
