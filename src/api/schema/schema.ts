import 'reflect-metadata'
import { GraphQLObjectType, GraphQLSchema, type GraphQLFieldConfigMap, type GraphQLNamedType } from 'graphql'
import { buildSchemaSync, type NonEmptyArray, type PubSub } from 'type-graphql'
import { UserError } from '../../errors'
import type { Served } from '../../request/api-part'
import { awaitProperties } from '../execution/compile'
import { meter } from '../execution/meter'
import { generatedSchemas, JSON_SCALAR } from './openreader'

const ROOTS = ['Query', 'Mutation', 'Subscription']

type Fields = GraphQLFieldConfigMap<unknown, unknown>

function rootFields(schema: GraphQLSchema, root: string): Fields {
  return (schema.getType(root) as GraphQLObjectType | undefined)?.toConfig().fields ?? {}
}

/** The types and root fields of several schemas, with each name once. */
class Names {
  readonly roots: Record<string, Fields> = { Query: {}, Mutation: {}, Subscription: {} }
  private readonly types = new Map<string, GraphQLNamedType>()

  /** Gives the names that were taken already. */
  add(schema: GraphQLSchema): string[] {
    const taken: string[] = []
    for (const type of Object.values(schema.getTypeMap())) {
      if (ROOTS.includes(type.name)) continue
      if ((this.types.get(type.name) ?? type) !== type) taken.push(type.name)
      else this.types.set(type.name, type)
    }
    for (const root of ROOTS) {
      const fields = rootFields(schema, root)
      for (const name of Object.keys(fields)) if (Object.hasOwn(this.roots[root], name)) taken.push(`${root}.${name}`)
      Object.assign(this.roots[root], fields)
    }
    return taken
  }
}

/** One schema of the subjects' resolvers and of the queries and subscriptions generated from their entities. */
export function buildApiSchema(served: Served[]): GraphQLSchema {
  const declared = buildSchemaSync({
    resolvers: served.flatMap(({ resolvers = [] }) => resolvers) as NonEmptyArray<new () => object>,
    // type-graphql insists on one, though each subscription brings its own iterator.
    pubSub: {} as PubSub,
    skipCheck: true,
  })
  awaitProperties(declared)
  const names = new Names()
  names.add(declared)

  const withEntities = served.filter(({ entities }) => entities)
  const generated = generatedSchemas(
    withEntities.map(({ entities }) => entities!),
    declared,
  )
  generated.forEach((schema, index) => {
    const taken = names.add(schema)
    if (taken.length > 0)
      throw new UserError(
        'NAME_CLASH',
        `${withEntities[index].name} takes names that the API uses: ${taken.join(', ')}`,
      )
  })

  const [query, mutation, subscription] = Object.entries(names.roots).map(([name, fields]) =>
    Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined,
  )
  // Compiled operations take their variables as JSON, so that scalar must be there.
  const schema = new GraphQLSchema({ query, mutation, subscription, types: [declared.getType('JSON') ?? JSON_SCALAR] })
  meter(
    schema,
    generated.flatMap((each) => Object.keys(rootFields(each, 'Query'))),
  )
  return schema
}
