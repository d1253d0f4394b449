import {
  assertObjectType,
  getNamedType,
  getNullableType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLSchema,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLNamedType,
  type GraphQLType,
} from 'graphql'
import { messageOf } from '../../errors'
import { customScalars, SchemaBuilder } from '../../graphql/openreader-bundle'
import { BytesScalar, DateTimeScalar } from '../../graphql/scalars'
import type { EntityModel } from './entity-model'
import {
  BY_ID,
  connectionResolverOf,
  LIST,
  resolveNested,
  resolveReference,
  resolverOf,
  subscriberOf,
} from './resolvers'

/** Replaces every resolver of a root field. What one returns tells its kind. */
function giveRootResolvers(schema: GraphQLSchema, entities: EntityModel): void {
  const typeIn = (type: GraphQLType, field: string) =>
    getNamedType(assertObjectType(getNamedType(type)).getFields()[field].type)
  const subscriptions = schema.getSubscriptionType()!.getFields()
  for (const field of Object.values(schema.getQueryType()!.getFields())) {
    const { name } = getNamedType(field.type)
    if (Object.hasOwn(entities.model, name)) {
      const lookup = isListType(getNullableType(field.type)) ? LIST : BY_ID
      field.resolve = resolverOf(lookup, { entities, name })
      subscriptions[field.name].subscribe = subscriberOf(lookup, { entities, name })
    } else {
      const edge = typeIn(field.type, 'edges')
      field.resolve = connectionResolverOf({ entities, name: typeIn(edge, 'node').name }, name, edge.name)
    }
  }
}

/** Replaces the resolvers of relations and objects, which are the only fields of a row that have one. */
function giveRowResolvers(schema: GraphQLSchema, { model }: EntityModel): void {
  for (const [name, item] of Object.entries(model)) {
    const type = schema.getType(name)
    if (!isObjectType(type) || !('properties' in item)) continue
    for (const field of Object.values(type.getFields())) {
      const isReference = item.kind === 'object' && item.properties[field.name].type.kind === 'fk'
      field.resolve &&= isReference ? resolveReference : resolveNested
    }
  }
}

function withTypesReplaced(schema: GraphQLSchema, replacements: Map<unknown, GraphQLNamedType>): GraphQLSchema {
  function replaced(type: GraphQLType): GraphQLType {
    if (isNonNullType(type)) return new GraphQLNonNull(replaced(type.ofType))
    return isListType(type) ? new GraphQLList(replaced(type.ofType)) : (replacements.get(type) ?? type)
  }
  // No generated field takes a custom scalar as an argument, other than inside an input type.
  for (const type of Object.values(schema.getTypeMap())) {
    if (!('getFields' in type) || type.name.startsWith('__')) continue
    for (const field of Object.values<{ type: GraphQLType }>(type.getFields())) field.type = replaced(field.type)
  }
  return new GraphQLSchema({ query: schema.getQueryType(), subscription: schema.getSubscriptionType() })
}

/**
 * A schema for each model. The API has one type of each name, so they share `PageInfo`, and our scalars take the place
 * of OpenReader's own. `clash` gives the error for a model with the name of a type that is generated.
 */
export function generatedSchemas(
  models: EntityModel[],
  clash: (place: number, name: string) => Error,
): GraphQLSchema[] {
  const replacements = new Map<unknown, GraphQLNamedType>([
    [customScalars.Bytes, BytesScalar],
    [customScalars.DateTime, DateTimeScalar],
  ])
  let firstPageInfo: GraphQLNamedType | undefined
  return models.map((entities, place) => {
    try {
      const schema = new SchemaBuilder({ model: entities.model, subscriptions: true }).build()
      const pageInfo = schema.getType('PageInfo')
      if (pageInfo) replacements.set(pageInfo, (firstPageInfo ??= pageInfo))
      giveRootResolvers(schema, entities)
      giveRowResolvers(schema, entities)
      return withTypesReplaced(schema, replacements)
    } catch (error) {
      const name = /multiple types named "(\w+)"/.exec(messageOf(error))?.[1]
      throw name ? clash(place, name) : error
    }
  })
}
