import { buildSchema, execute, parse, type FieldNode, type OperationDefinitionNode } from 'graphql'
import { expect, test } from 'vitest'
import { compileListWriter } from '../../src/api/execution/list-writer'
import { Blob } from '../../src/subjects/metasave/feed/blob'

const schema = buildSchema(`
  scalar JSON
  enum Route { EXTERNAL INTERNAL }
  type Blob { hex: String!, base64: String!, text: String, size: Int!, json: JSON }
  type Entry { score: Float, route: Route!, isNew: Boolean, value: Blob!, previous: Blob, tags: [String], other: Other }
  type Other { id: ID }
  type Query { entries: [Entry!]!, entry: Entry }
`)
const ALL = '{ save: entries { score route isNew value { hex base64 text size json } previous { hex } } }'

function writerFor(query: string) {
  const [operation] = parse(query).definitions as OperationDefinitionNode[]
  return compileListWriter(schema, operation.selectionSet.selections[0] as FieldNode)
}
const entry = (value: string | number[], rest = {}) => ({
  route: 'INTERNAL',
  value: new Blob(Buffer.from(value)),
  ...rest,
})

test('writes the very text that GraphQL would', () => {
  const texts = ['', 'plain', 'a "quote"', 'back\\slash', '\0\n\x7f', 'é😀\u2028', '"a JSON string"', '1e21', 'false']
  const entries = [
    ...texts.map((text) => entry(text)),
    entry([0xff], { score: -0.5, isNew: false, previous: new Blob('0x00') }),
    entry([], { score: 0, isNew: true }),
  ]
  for (const list of [[], entries.slice(0, 1), entries])
    expect(writerFor(ALL)!(list)).toBe(
      JSON.stringify(execute({ schema, document: parse(ALL), rootValue: { entries: list } })),
    )
})

test.each([
  ['no list', null],
  ['a null item', [null]],
  ['a null that the type forbids', [entry('a', { value: null })]],
  ['a value that its type refuses', [entry('a', { score: NaN })]],
  ['no member of the enum', [entry('a', { route: 'SIDEWAYS' })]],
  ['a JSON object', [entry('{}')]],
  ['a long answer', [entry('a'.repeat(40_000))]],
])('leaves %s to GraphQL', (_, items) => expect(writerFor(ALL)!(items)).toBeUndefined())

test.each([
  '{ entry { route } }',
  '{ entries { way: route } }',
  '{ entries { route route } }',
  '{ entries { ... on Entry { route } } }',
  '{ entries { route @skip(if: true) } }',
  '{ entries { __typename } }',
  '{ entries { tags } }',
  '{ entries { other { id } } }',
])('has no writer for %s', (query) => expect(writerFor(query)).toBeUndefined())
