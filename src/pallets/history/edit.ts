import type * as Model from '../../model'
import type { BulkTable, Cell } from '../../store/bulk-rows'
import type { Tables } from './tables'

type Classes = typeof Model

export type EntityName = {
  [Name in keyof Classes]: Classes[Name] extends new () => { id: string } ? Name : never
}[keyof Classes]

type Plain<Value> = Value extends { id: string } ? { id: string } : Value extends string ? `${Value}` : Value

/** An entity as plain data, with an enum as its name and a relation as `{id}`, so that nothing loads TypeORM. */
export type Row<Name extends EntityName> = {
  [Field in keyof InstanceType<Classes[Name]>]: Plain<InstanceType<Classes[Name]>[Field]>
}

/** A field that is undefined stays as it is. */
export type Fields<Name extends EntityName> = Partial<Omit<Row<Name>, 'id'>>

/** What a block does to the tables. Edits apply in order, so where a batch ends makes no difference. */
export type Edit =
  | { kind: 'add'; entity: EntityName; id: string; fields: object }
  | { kind: 'put'; entity: EntityName; id: string; fields: object; initial?: object }
  | { kind: 'remove'; entity: EntityName; id: string }
  | { kind: 'append'; table: BulkTable; row: Cell[] }
  /** For what depends on stored rows. */
  | { kind: 'revise'; revise: (tables: Tables) => Promise<void> }
