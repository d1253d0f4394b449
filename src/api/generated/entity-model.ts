import { EntityCursor, loadModel, toSnakeCase, type Cursor, type Model } from '../../graphql/openreader-bundle'
import type { AccessPath } from '../../request/access-path'
import type { EntitySource } from '../../request/api-part'

/** Whether a field's values hold accounts: as the index writes them, or perhaps and in any spelling. */
export type Holding = 'surely' | 'perhaps'

/** What an entity of the model holds as `access`. */
export type Access = AccessPath & { guarded(view: string): string }

export const accessOf = (cursor: Cursor) =>
  cursor instanceof EntityCursor ? (cursor.entity as { access?: Access }).access : undefined

export const holdingOf = (cursor: Cursor, field: string) =>
  (cursor.prop(field) as { holdsAccounts?: Holding }).holdsAccounts

function markAccounts(model: Model, accounts: string[] | undefined): void {
  for (const [type, item] of Object.entries(model)) {
    if (!('properties' in item)) continue
    for (const [name, field] of Object.entries(item.properties)) {
      const held = field.type.kind === 'list' ? field.type.item.type : field.type
      if (held.kind !== 'scalar' || !['ID', 'String', 'JSON'].includes(held.name)) continue
      const isListed = accounts?.includes(name) || accounts?.includes(`${type}.${name}`)
      const holdsAccounts: Holding | undefined =
        !accounts || held.name === 'JSON' ? 'perhaps' : isListed ? 'surely' : undefined
      Object.assign(field, { holdsAccounts })
    }
  }
}

/** A union's members keep their names, since its stored values hold them. */
function withPrefix(model: Model, prefix: string): Model {
  const members = Object.values(model).flatMap((item) => (item.kind === 'union' ? item.variants : []))
  const renamed = (name: string) => (members.includes(name) ? name : prefix + name)
  const text = JSON.stringify(Object.entries(model).map(([name, item]) => [renamed(name), item]))
  const entries = JSON.parse(text, (_, node: Record<string, unknown> | null) => {
    if (typeof node?.entity === 'string') node.entity = renamed(node.entity)
    if (typeof node?.name === 'string' && ['enum', 'object', 'union'].includes(node.kind as string))
      node.name = renamed(node.name)
    if (Array.isArray(node?.interfaces)) node.interfaces = node.interfaces.map(renamed)
    return node
  }) as [string, Model[string]][]
  return Object.fromEntries(entries)
}

export interface EntityModel {
  model: Model
  /** What to read for each table that is not simply the one of that name in `public`. */
  places: Map<string, string>
}

export function entityModelOf({ file, schema, prefix = '', accounts, subject, paths = {} }: EntitySource): EntityModel {
  const model = loadModel(file)
  markAccounts(model, accounts)
  // In the statement that reads the rows, so that no change of the subject's state can come between the two.
  const guarded = (view: string) =>
    subject ? `(select * from ${view} where (select store.require_subject('${subject}')))` : view
  const placeOf = (table: string) => (subject ? guarded(`"${table}"`) : `"${schema}"."${table}"`)
  for (const [name, path] of Object.entries(paths)) Object.assign(model[name], { access: { ...path, guarded } })
  const entities = schema || subject ? Object.keys(model).filter((name) => model[name].kind === 'entity') : []
  return {
    model: prefix ? withPrefix(model, prefix) : model,
    places: new Map(entities.map((name) => [toSnakeCase(prefix + name), placeOf(toSnakeCase(name))])),
  }
}
