import type { Runtime } from '@subsquid/substrate-runtime'
import { type Sort, sortOf } from '../decode/fields'
import { type Field, TypeKind, type TypeId } from '../decode/metadata-types'

/** Whether a type of a runtime has all that a reader takes from its values. It may have more. */
export type Form = (runtime: Runtime, id: TypeId) => boolean

const typeOf = (runtime: Runtime, id: TypeId) => runtime.description.types[id]

const ofSort =
  (...sorts: Sort[]): Form =>
  (runtime, id) =>
    sorts.includes(sortOf(runtime, id))

export const ANY: Form = () => true
export const ACCOUNT = ofSort('account')
export const AMOUNT = ofSort('amount', 'count')
/** The codec gives it as a number, and not as a bigint. */
export const COUNT = ofSort('count')
export const BYTES = ofSort('bytes')
export const FLAG = ofSort('flag')
export const ENUM = ofSort('enum')
export const TEXT: Form = (runtime, id) => {
  const type = typeOf(runtime, id)
  return type.kind === TypeKind.Primitive && type.primitive === 'Str'
}

export const either =
  (...forms: Form[]): Form =>
  (runtime, id) =>
    forms.some((form) => form(runtime, id))

export const list =
  (item: Form): Form =>
  (runtime, id) => {
    const type = typeOf(runtime, id)
    return (type.kind === TypeKind.Sequence || type.kind === TypeKind.Array) && item(runtime, type.type)
  }

export const tuple =
  (...parts: Form[]): Form =>
  (runtime, id) => {
    const type = typeOf(runtime, id)
    if (type.kind !== TypeKind.Tuple || type.tuple.length < parts.length) return false
    return parts.every((part, place) => part(runtime, type.tuple[place]))
  }

/** A field whose name ends in `?` may be missing, or be an option. */
export const record =
  (fields: Record<string, Form>): Form =>
  (runtime, id) => {
    const type = typeOf(runtime, id)
    return type.kind === TypeKind.Composite && hasFields(runtime, type.fields, fields)
  }

/** An enum, whose variants of these names have these fields, by themselves or in a struct. */
export const variants =
  (known: Record<string, Record<string, Form>>): Form =>
  (runtime, id) => {
    const type = typeOf(runtime, id)
    if (type.kind !== TypeKind.Variant) return false
    return type.variants.every(({ name, fields }) => {
      if (!Object.hasOwn(known, name)) return true
      const wrapsStruct = fields.length === 1 && !fields[0].name
      return wrapsStruct ? record(known[name])(runtime, fields[0].type) : hasFields(runtime, fields, known[name])
    })
  }

function hasFields(runtime: Runtime, fields: Field[], wanted: Record<string, Form>): boolean {
  return Object.entries(wanted).every(([name, form]) => {
    const isOptional = name.endsWith('?')
    const field = fields.find((each) => each.name === (isOptional ? name.slice(0, -1) : name))
    if (!field) return isOptional
    const type = typeOf(runtime, field.type)
    return form(runtime, isOptional && type.kind === TypeKind.Option ? type.type : field.type)
  })
}

/** The keys of a storage item, and then its value. */
export type Layout = Form[]

/** For each storage item that a subject reads, the layouts that it has had. */
export type Layouts = Record<string, Layout[]>
