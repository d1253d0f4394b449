import { UserError } from '../../errors'
import { loadModel } from '../../graphql/openreader-bundle'
import { schemaFault } from '../codegen'
import type { Table } from '../description'

type Model = ReturnType<typeof loadModel>
type Property = Extract<Model[string], { kind: 'entity' }>['properties'][string]

const SCALAR_TYPES = {
  ID: 'text',
  String: 'text',
  Int: 'integer',
  Float: 'numeric',
  Boolean: 'boolean',
  DateTime: 'timestamp with time zone',
  BigInt: 'numeric',
  BigDecimal: 'numeric',
  Bytes: 'bytea',
  JSON: 'jsonb',
}

function columnTypeOf({ type }: Property): string {
  if (type.kind === 'scalar') return SCALAR_TYPES[type.name]
  if (type.kind === 'enum') return 'character varying'
  if (type.kind === 'list' && ['scalar', 'enum'].includes(type.item.type.kind)) return `${columnTypeOf(type.item)}[]`
  return 'jsonb'
}

/** The first entity or field in which the model's tables are not what the schema asks for. */
function firstDifference(model: Model, tables: Table[]): string | undefined {
  const stray = tables.find(({ entity }) => model[entity]?.kind !== 'entity')
  if (stray) return stray.entity
  for (const [name, item] of Object.entries(model)) {
    if (item.kind !== 'entity') continue
    const columns = tables.find(({ entity }) => entity === name)?.columns
    if (!columns) return name
    const stored = Object.keys(item.properties).filter((field) => !item.properties[field].type.kind.endsWith('lookup'))
    const differing = [...stored, ...columns.map(({ field }) => field)].find((field) => {
      const [property, column] = [item.properties[field], columns.find((each) => each.field === field)]
      if (!property || !column) return true
      if (field === 'id' || property.type.kind === 'fk') return false
      return column.type !== columnTypeOf(property) || column.isNullable !== property.nullable
    })
    if (differing) return `${name}.${differing}`
  }
}

/** Holds `src/model` to the schema. Gives the schema as text, without what only documents it. */
export function checkEntities(schemaFile: string, tables: Table[]): string {
  let model: Model
  try {
    model = loadModel(schemaFile)
  } catch (error) {
    throw schemaFault(schemaFile, error)
  }
  const difference = firstDifference(model, tables)
  if (difference)
    throw new UserError('STALE_MODEL', `src/model and ${schemaFile} differ in ${difference}. Run \`metasave codegen\`.`)
  return JSON.stringify(model, (key, value: unknown) =>
    key === 'description' && typeof value === 'string' ? undefined : value,
  )
}
