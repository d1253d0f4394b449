// graphql-jit against graphql, on random queries. An update that makes it differ on what we let it compile shows here.
import fc from 'fast-check'
import { buildSchema, execute, getVariableValues, parse, validate, type GraphQLObjectType } from 'graphql'
import { expect, test } from 'vitest'
import { compile, leaveArgumentsToGraphql, withCoercedVariables } from '../../src/api/execution/compile'

const schema = buildSchema(`
  scalar JSON
  input Sieve { least: Int! = 5, most: Int, tags: [Int!], any: JSON, inner: Sieve }
  union Either = Node | Leaf
  type Leaf { id: String }
  type Node {
    id: String
    lost: String!
    broken: String
    echo(count: Int! = 1, maybe: Int, sieve: Sieve, counts: [Int!], maybes: [Int], any: JSON): String
    a: Node
    b: Node!
    a_b: Node
    nodes: [Node]
    either: [Either!]
  }
  schema { query: Node }`)

const sorted = (_: string, value: any) =>
  value && typeof value === 'object' && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)))
    : value
const fields = (schema.getType('Node') as GraphQLObjectType).getFields()
// Each node knows what was selected of it, as the generated queries do.
const child = (parent: any, _: unknown, __: unknown, { path, fieldNodes }: any) => ({
  id: `${parent.id}/${path.key}@${fieldNodes.map(({ loc }: any) => loc.start)}`,
})
fields.a.resolve = fields.a_b.resolve = child
fields.b.resolve = async (...given) => child(...given)
fields.nodes.resolve = (...given) => [child(...given), null]
fields.either.resolve = (...given) => ['Node', 'Leaf'].map((__typename) => ({ ...child(...given), __typename }))
fields.echo.resolve = (_, given) => JSON.stringify(given, sorted)
fields.broken.resolve = () => Promise.reject(new Error('Broken'))
leaveArgumentsToGraphql(schema)

const VARIABLES: Record<string, string> = {
  $sure: 'Int!',
  $usual: 'Int = 7',
  $maybe: 'Int',
  $constructor: 'Int',
  $on: 'Boolean!',
}
const sure = fc.constantFrom('2', '$sure', '$sure', '$usual')
const maybe = fc.oneof(sure, fc.constantFrom('null', '$maybe', '$maybe', '$constructor'))
const argument = fc.oneof(
  maybe.chain((value) =>
    fc.constantFrom(
      ...['maybe: _', 'maybes: [_, 1]', 'sieve: {most: _}', 'any: _', 'any: [_]', 'sieve: {any: {k: _}}'].map((form) =>
        form.replace('_', value),
      ),
    ),
  ),
  fc
    .oneof(sure, fc.constant('$maybe'))
    .chain((value) => fc.constantFrom(`count: ${value}`, `sieve: {inner: {least: ${value}}}`)),
  sure.map((value) => `counts: [1, ${value}]`),
)
const rarely = (...texts: string[]) => fc.oneof({ arbitrary: fc.constant(''), weight: 7 }, fc.constantFrom(...texts))
const alias = rarely('x: ', 'y: ', 'idx0: ', 'Node: ', 'b_a: ', '__proto__: ', 'toString: ')
const directive = rarely('', '', '@skip(if: $on)', '@include(if: $on)')

const { selection } = fc.letrec<{ selection: string; item: string }>((tie) => ({
  selection: fc.array(tie('item'), { minLength: 1, maxLength: 3 }).map((items) => `{ ${items.join(' ')} }`),
  item: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(alias, fc.constantFrom('id', 'id', '__typename', 'lost', 'broken'), directive)
      .map((parts) => parts.join('')),
    argument.map((given) => `echo(${given})`),
    fc
      .tuple(alias, fc.constantFrom('a', 'b', 'a_b', 'nodes'), directive, tie('selection'))
      .map((parts) => parts.join('')),
    fc.tuple(fc.constantFrom('...', '... on Node'), directive, tie('selection')).map((parts) => parts.join(' ')),
    tie('selection').map((inner) => `either { ... on Leaf { id } ... on Node ${inner} }`),
    fc.constant('...Shared'),
  ),
}))
const orNothing = fc.constantFrom(3, null, undefined)
const inputs = fc.record({ sure: fc.constant(4), usual: orNothing, maybe: orNothing, on: fc.boolean() })

test('what is compiled has the data that graphql gives, and errors where that has', async () => {
  let compared = 0
  const property = fc.asyncProperty(selection, inputs, async (body, drawn) => {
    const declared = Object.entries(VARIABLES).flatMap(([name, type]) =>
      body.includes(name) ? `${name}: ${type}` : [],
    )
    const fragment = body.includes('...Shared') ? 'fragment Shared on Node { a { id b { id } } }' : ''
    const document = parse(`query ${declared.length > 0 ? `(${declared})` : ''} ${body} ${fragment}`)
    const run = validate(schema, document).length === 0 && compile(schema, document)
    if (!run) return
    compared++
    const variableValues = JSON.parse(JSON.stringify(drawn))
    const { coerced } = getVariableValues(schema, (document.definitions[0] as any).variableDefinitions, variableValues)
    const rootValue = { id: 'root' }
    const results = [
      await run(rootValue, {}, coerced!),
      await execute({ schema, document: withCoercedVariables(document), rootValue, variableValues: coerced }),
      await execute({ schema, document, rootValue, variableValues }),
    ].map(({ data, errors }) => JSON.stringify([data, !!errors]))
    expect(results).toEqual([results[2], results[2], results[2]])
  })
  await fc.assert(property, { numRuns: 300, seed: 1 })
  expect(compared).toBeGreaterThan(100)
})
