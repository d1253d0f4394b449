// The reference of the GraphQL API, from the schema's own descriptions.
import { createRequire } from 'node:module'
import { NOTICE, page, table } from './markdown.mjs'

// The server's copy of the library, which made the schema.
const graphql = createRequire(import.meta.url)('graphql')

const INTRO = `Every query, subscription and type of a server with no squids. [The API](../api.md) explains how to use them, and
[\`graphql/schema.graphql\`](../../graphql/schema.graphql) is the same schema for code generators. A type that ends in \`!\`
is never null, and an argument that does is required unless it has a default.

[Games](../games.md) explains terms such as entry, route, extrinsic and best block. These conventions hold throughout:

- A height is a block's number. An entity's \`height\` and \`time\` are those of the block in which it happened or began.
- An amount is a \`BigInt\` in the native token's smallest unit, written as a decimal string.
- An extrinsic's id is HEIGHT-INDEX: the block's height and the extrinsic's place in the block, such as \`412-1\`. In other
  ids, EVENT is an event's place in its block. Ids that are padded with zeros sort in the chain's order.
- A staking or governance figure is null if the index could not learn it, as when it lies before the first indexed block.`

const ENTITIES = `Each of these types is a table, and has three queries of the same form. The first two are also subscriptions, which send
the answer again whenever it changes.

- The **list** takes \`where\`, \`orderBy\`, \`limit\` and \`offset\`.
- **By id** takes \`id\`.
- The **connection** takes \`where\`, \`orderBy\`, \`first\` and \`after\`, and gives \`edges\`, \`pageInfo\` and \`totalCount\`.

A field that lists entities takes the arguments of their list. \`orderBy\` takes a field and a direction, as in \`height_DESC\`.`

const FILTERS = `\`where\` joins a field's name and an operator, as in \`height_gte: 100\`. \`AND\` and \`OR\` take lists of such filters, and a
field that is one entity takes a filter of that entity.`

const code = (text) => `\`${text}\``
const fieldsOf = (type) => Object.values(type.getFields())
const byName = (one, other) => (one.name < other.name ? -1 : 1)
const requiredFirst = (args) =>
  args.toSorted(byName).sort((one, other) => graphql.isRequiredArgument(other) - graphql.isRequiredArgument(one))
const nameOf = (type) => graphql.getNamedType(type).name
const isBoilerplate = (name) => /^__|^PageInfo$|(WhereInput|OrderByInput|Edge|Connection)$/.test(name)

function linkTo(type) {
  const named = graphql.getNamedType(type)
  if (graphql.isSpecifiedScalarType(named) || isBoilerplate(named.name)) return code(type)
  return `[${code(type)}](#${named.name.toLowerCase()}-type)`
}

function row({ name, type, defaultValue, description, deprecationReason, args = [] }) {
  const preset = defaultValue === undefined ? '' : ` = ${code(graphql.print(graphql.astFromValue(defaultValue, type)))}`
  const taken = args.some(({ type }) => isBoilerplate(nameOf(type))) ? [] : args
  const signature = taken.length === 0 ? name : `${name}(${taken.map((arg) => `${arg.name}: ${arg.type}`).join(', ')})`
  const notes = [
    description,
    ...taken.map((arg) => arg.description && `${code(arg.name)}: ${arg.description}`),
    deprecationReason && `**Deprecated.** ${deprecationReason}`,
  ]
  return [code(signature), linkTo(type) + preset, notes.filter(Boolean).join(' ')]
}

const operation = (kind) => (field) => [
  `### ${code(field.name)} ${kind}`,
  field.description,
  field.deprecationReason && `**Deprecated.** ${field.deprecationReason}`,
  `Returns ${linkTo(field.type)}.`,
  field.args.length > 0 && table(['Argument', 'Type', 'Meaning'], requiredFirst(field.args).map(row)),
]

function membersOf(type) {
  if (graphql.isScalarType(type)) return null
  if (graphql.isUnionType(type)) return `One of ${type.getTypes().map(linkTo).join(', ')}.`
  if (!graphql.isEnumType(type)) return table(['Field', 'Type', 'Meaning'], fieldsOf(type).map(row))
  const values = type.getValues()
  if (!values.some(({ description }) => description))
    return `Its values are ${values.map(({ name }) => code(name)).join(', ')}.`
  return table(
    ['Value', 'Meaning'],
    values.map(({ name, description }) => [code(name), description]),
  )
}

/** The generated queries of each type that has them: its list, its lookup by id and its connection. */
function entitiesOf(schema) {
  const queries = fieldsOf(schema.getQueryType())
  const lookups = queries.filter(({ name }) => name.endsWith('ById')).sort(byName)
  return lookups.map((byId) => {
    const filtered = queries.filter(({ args }) => args.some(({ type }) => nameOf(type) === `${byId.type}WhereInput`))
    const [list, connection] = [false, true].map((is) =>
      filtered.find(({ name }) => name.endsWith('Connection') === is),
    )
    return { type: byId.type, queries: [list.name, byId.name, connection.name] }
  })
}

/** The operators of `where`, by the kind of field that they are for. */
function operatorsOf(schema, entities) {
  const operators = new Map()
  for (const { type } of entities) {
    for (const filter of fieldsOf(schema.getType(`${type}WhereInput`))) {
      const [, field, operator] = /^([^_]+)_(.+)$/.exec(filter.name) ?? []
      const filtered = type.getFields()[field]?.type
      if (!filtered) continue
      const named = graphql.getNamedType(filtered)
      const one = graphql.isScalarType(named) ? code(named) : graphql.isEnumType(named) ? 'Enum' : 'Entity'
      const kind = graphql.isListType(graphql.getNullableType(filtered)) ? `${one} list` : one
      operators.set(kind, (operators.get(kind) ?? new Set()).add(code(operator)))
    }
  }
  return [...operators].map(([kind, names]) => [kind, [...names].join(', ')]).sort()
}

function requireDescriptions(operations, types) {
  const args = operations.flatMap(({ name, args }) => args.map((arg) => ({ ...arg, name: `${name}(${arg.name})` })))
  const lacking = [...operations, ...args, ...types].filter(({ description }) => !description).map(({ name }) => name)
  if (lacking.length > 0) throw new Error(`These parts of the API have no description: ${lacking.join(', ')}.`)
}

export function graphqlReference(schema) {
  const entities = entitiesOf(schema)
  const generated = new Set(entities.flatMap(({ queries }) => queries))
  const roots = {
    query: schema.getQueryType(),
    subscription: schema.getSubscriptionType(),
    mutation: schema.getMutationType(),
  }
  const written = (root) => fieldsOf(root).filter(({ name }) => !generated.has(name))
  const operations = (kind) => written(roots[kind]).sort(byName).map(operation(kind))
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !isBoilerplate(type.name) && !graphql.isSpecifiedScalarType(type) && !Object.values(roots).includes(type),
  )
  requireDescriptions(Object.values(roots).flatMap(written), types)
  return page(
    NOTICE,
    '# GraphQL reference',
    INTRO,
    ['## Queries', operations('query')],
    ['## Subscriptions', operations('subscription')],
    ['## Mutations', operations('mutation')],
    ['## Entities', ENTITIES],
    table(
      ['Type', 'List', 'By id', 'Connection'],
      entities.map(({ type, queries }) => [linkTo(type), ...queries.map(code)]),
    ),
    [FILTERS, table(['Field', 'Operators'], operatorsOf(schema, entities))],
    ['## Types', types.sort(byName).map((type) => [`### ${code(type)} type`, type.description, membersOf(type)])],
  )
}
