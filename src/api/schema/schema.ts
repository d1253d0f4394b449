import 'reflect-metadata'
import { GraphQLObjectType, GraphQLSchema, isScalarType, type GraphQLFieldConfigMap } from 'graphql'
import { buildSchemaSync, type PubSub } from 'type-graphql'
import type { ApiPart } from '../../request/route'
import { awaitProperties } from '../execution/compile'
import { meter } from '../execution/meter'
import { generatedSchema, JSON_SCALAR } from './openreader'
import { SquidStatusResolver } from './squid-status'

const ROOTS = ['Query', 'Mutation', 'Subscription']

function rootFields(schema: GraphQLSchema, root: string): GraphQLFieldConfigMap<unknown, unknown> {
  return (schema.getType(root) as GraphQLObjectType | undefined)?.toConfig().fields ?? {}
}

/** Types and root fields that both schemas define. Scalars are shared on purpose. */
function clashes(declared: GraphQLSchema, generated: GraphQLSchema): string[] {
  const types = Object.values(generated.getTypeMap())
    .filter((type) => !ROOTS.includes(type.name) && !type.name.startsWith('__'))
    .filter((type) => declared.getType(type.name) && !(isScalarType(type) && isScalarType(declared.getType(type.name))))
  const fields = ROOTS.flatMap((root) => {
    const taken = rootFields(declared, root)
    return Object.keys(rootFields(generated, root)).flatMap((name) => (name in taken ? `${root}.${name}` : []))
  })
  return [...types.map((type) => type.name), ...fields]
}

/** One schema of the parts' resolvers and of the queries and subscriptions generated from the entities. */
export function buildApiSchema(parts: ApiPart[], entitiesFile: string): GraphQLSchema {
  const declared = buildSchemaSync({
    resolvers: [SquidStatusResolver, ...parts.flatMap((part) => part.resolvers)],
    // type-graphql insists on one, though each subscription brings its own iterator.
    pubSub: {} as PubSub,
    skipCheck: true,
  })
  awaitProperties(declared)
  const generated = generatedSchema(entitiesFile, declared)
  const clashing = clashes(declared, generated)
  if (clashing.length > 0) throw new Error(`schema.graphql takes names that the API uses: ${clashing.join(', ')}`)

  const [query, mutation, subscription] = ROOTS.map((name) => {
    const fields = { ...rootFields(declared, name), ...rootFields(generated, name) }
    return Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined
  })
  // Compiled operations take their variables as JSON, so that scalar must be there.
  const schema = new GraphQLSchema({ query, mutation, subscription, types: [declared.getType('JSON') ?? JSON_SCALAR] })
  meter(schema, Object.keys(rootFields(generated, 'Query')))
  return schema
}
