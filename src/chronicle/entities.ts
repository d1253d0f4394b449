import type * as Model from '../model'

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
