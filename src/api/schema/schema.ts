import 'reflect-metadata'
import {
  GraphQLObjectType,
  GraphQLSchema,
  type GraphQLFieldConfigMap,
  type GraphQLNamedType,
  type OperationTypeNode,
} from 'graphql'
import { buildSchemaSync, type BuildSchemaOptions, type NonEmptyArray, type PubSub } from 'type-graphql'
import { messageOf, UserError } from '../../errors'
import { BigIntScalar, BytesScalar, DateTimeScalar, JSONScalar } from '../../graphql/scalars'
import type { ApiPart, Served } from '../../request/api-part'
import { awaitProperties, leaveArgumentsToGraphql, resolveDirectly } from '../execution/compile'
import { meter } from '../execution/meter'
import { entityModelOf } from '../generated/entity-model'
import { generatedSchemas } from '../generated/schemas'
import { describeRecurring } from './recurring'

const ROOTS = ['Query', 'Mutation', 'Subscription']

type Fields = GraphQLFieldConfigMap<unknown, unknown>

const rootType = (schema: GraphQLSchema, root: string) => schema.getRootType(root.toLowerCase() as OperationTypeNode)

const rootFields = (schema: GraphQLSchema, root: string): Fields => rootType(schema, root)?.toConfig().fields ?? {}

const nameClash = ({ name }: Served, taken: string[], remedy: string) =>
  new UserError('NAME_CLASH', `${name} takes names that the API uses already: ${taken.join(', ')}. ${remedy}`)

/** The types and root fields of several schemas, with each name once. */
class Names {
  readonly roots: Record<string, Fields> = { Query: {}, Mutation: {}, Subscription: {} }
  private readonly types = new Map<string, GraphQLNamedType>()

  /** Gives the names that were taken already. */
  add(schema: GraphQLSchema): string[] {
    const taken: string[] = []
    for (const type of Object.values(schema.getTypeMap())) {
      if (ROOTS.some((root) => rootType(schema, root) === type)) continue
      if (ROOTS.includes(type.name) || (this.types.get(type.name) ?? type) !== type) taken.push(type.name)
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

/** What a studio's resolvers get for `@Field(() => BigInt)` and the like. */
const CLASS_SCALARS = [
  { type: BigInt, scalar: BigIntScalar },
  { type: Buffer, scalar: BytesScalar },
  { type: Date, scalar: DateTimeScalar },
  { type: Object, scalar: JSONScalar },
]

function declaredSchema(parts: ApiPart[], options?: Partial<BuildSchemaOptions>): GraphQLSchema {
  const schema = buildSchemaSync({
    resolvers: parts.flatMap(({ resolvers = [] }) => resolvers) as NonEmptyArray<new () => object>,
    // type-graphql insists on one, though each subscription brings its own iterator.
    pubSub: {} as PubSub,
    skipCheck: true,
    ...options,
  })
  resolveDirectly(schema)
  awaitProperties(schema)
  return schema
}

function schemaApart(part: Served): GraphQLSchema {
  try {
    return declaredSchema([part], { ...part.options, scalarsMap: CLASS_SCALARS })
  } catch (error) {
    throw new UserError('BAD_SQUID', `${part.name} has resolvers that make no schema: ${messageOf(error)}`)
  }
}

/** One schema of the subjects' resolvers and of the queries and subscriptions generated from their entities. */
export function buildApiSchema(served: Served[]): GraphQLSchema {
  const names = new Names()
  names.add(new GraphQLSchema({ types: CLASS_SCALARS.map(({ scalar }) => scalar) }))
  names.add(describeRecurring(declaredSchema(served.filter(({ options }) => !options))))
  const add = (schema: GraphQLSchema, part: Served, remedy: string) => {
    const taken = names.add(schema)
    if (taken.length === 0) return
    // A type that clashes brings a dozen generated ones with it.
    const own = taken.filter((each) => !taken.some((other) => other !== each && each.startsWith(other)))
    throw nameClash(part, own, remedy)
  }

  const withEntities = served.filter(({ entities }) => entities)
  const models = withEntities.map(({ entities }) => entityModelOf(entities!))
  const remedy = 'Rename them, or give it a `prefix`.'
  const generated = generatedSchemas(models, (place, name) => nameClash(withEntities[place], [name], remedy))
  generated.forEach((schema, place) => add(schema, withEntities[place], remedy))
  for (const part of served) if (part.options) add(schemaApart(part), part, 'Rename them in its resolvers.')

  const [query, mutation, subscription] = Object.entries(names.roots).map(([name, fields]) =>
    Object.keys(fields).length > 0 ? new GraphQLObjectType({ name, fields }) : undefined,
  )
  // Operations take their coerced variables as JSON, so that scalar must be there.
  const schema = new GraphQLSchema({
    query,
    mutation,
    subscription,
    types: [JSONScalar],
    extensions: { models: new Map(models.map(({ model }, place) => [withEntities[place].entities!.schema, model])) },
  })
  leaveArgumentsToGraphql(schema)
  meter(
    schema,
    generated.flatMap((each) => Object.keys(rootFields(each, 'Query'))),
  )
  return schema
}
