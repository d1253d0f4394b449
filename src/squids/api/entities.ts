import { getNamedType, type GraphQLSchema } from 'graphql'
import { Field, ObjectType } from 'type-graphql'
import type { EntityModel } from '../../api/generated/entity-model'

type Model = EntityModel['model']
type Properties = Extract<Model[string], { kind: 'entity' }>['properties']
type Type = Properties[string]['type']

/** How often a selection enters an object that holds its own type. */
const MOST_REPEATS = 3

@ObjectType({ simpleResolvers: true, description: "A field of a squid's entity." })
class SquidField {
  @Field(() => String) name!: string
  @Field(() => String, { description: "The field's type, such as `BigInt`, `[Int]` or the name of an entity." })
  type!: string
  @Field(() => String, { nullable: true, description: 'For a relation, the entity that it refers to.' }) entity!:
    string | null
  @Field(() => String, { nullable: true, description: 'For a derived list, the field of `entity` that refers back.' })
  derivedFrom!: string | null
  @Field(() => String, {
    nullable: true,
    description:
      'GraphQL text that selects the field: all fields of an object, or the id of an entity. Null for a derived list.',
  })
  selection!: string | null
}

@ObjectType({ simpleResolvers: true, description: 'An entity of a squid, described so that a tool can query it.' })
export class SquidEntity {
  @Field(() => String, { description: "The entity's type in this API, with the squid's prefix." }) name!: string
  @Field(() => String, { description: 'The query that lists it.' }) list!: string
  @Field(() => [SquidField]) fields!: SquidField[]
}

const nameOf = (type: Type): string =>
  type.kind === 'list'
    ? `[${nameOf(type.item.type)}]`
    : 'name' in type
      ? type.name
      : type.kind === 'list-lookup'
        ? `[${type.entity}]`
        : type.entity

const propertiesOf = (model: Model, name: string) =>
  Object.entries((model[name] as { properties: Properties }).properties)

/** What follows a field's name. `path` has the objects that it is within. */
function selectionOf(model: Model, type: Type, path: string[]): string {
  if (type.kind === 'list') return selectionOf(model, type.item.type, path)
  if (type.kind === 'scalar' || type.kind === 'enum') return ''
  if ('entity' in type) return ' { id }'
  if (path.filter((name) => name === type.name).length >= MOST_REPEATS) return ' { notSelected: __typename }'
  const fieldsOf = (object: string, aliasOf = (_field: string) => '') =>
    propertiesOf(model, object)
      .map(([field, property]) => aliasOf(field) + field + selectionOf(model, property.type, [...path, type.name]))
      .join(' ')
  const item = model[type.name]
  if (item.kind !== 'union') return ` { ${fieldsOf(type.name)} }`

  // GraphQL lets two members answer under one name only where its type is the same.
  const all = item.variants.flatMap((variant) => propertiesOf(model, variant))
  const shapeOf = (property: unknown) =>
    JSON.stringify(property, ['type', 'nullable', 'kind', 'name', 'item', 'entity'])
  const clashes = (field: string) =>
    new Set(all.filter(([name]) => name === field).map(([, property]) => shapeOf(property))).size > 1
  const members = item.variants.map(
    (variant) =>
      `... on ${variant} { ${fieldsOf(variant, (field) => (clashes(field) ? `${variant}_${field}: ` : ''))} }`,
  )
  return ` { __typename ${members.join(' ')} }`
}

/** The entities whose tables are in this schema of the database. Null where this server has not loaded their squid. */
export function entitiesIn(api: GraphQLSchema, schema: string): SquidEntity[] | null {
  const model = (api.extensions.models as Map<string, Model>).get(schema)
  if (!model) return null
  const lists = Object.values(api.getQueryType()!.getFields()).filter(({ args }) =>
    args.some(({ name }) => name === 'offset'),
  )
  return Object.keys(model)
    .filter((name) => model[name].kind === 'entity')
    .map((name) => ({
      name,
      list: lists.find(({ type }) => getNamedType(type).name === name)!.name,
      fields: propertiesOf(model, name).map(([field, { type }]) => ({
        name: field,
        type: nameOf(type),
        entity: 'entity' in type ? type.entity : null,
        derivedFrom: type.kind === 'list-lookup' ? type.field : null,
        selection: type.kind === 'list-lookup' ? null : field + selectionOf(model, type, []),
      })),
    }))
}
