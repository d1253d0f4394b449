import type { PortableType, Si1Field } from '@polkadot/types/interfaces'

export interface Field {
  name: string | null
  type: number
}

export interface Variant {
  name: string
  fields: Field[]
}

/** A contract's type as plain data, since the library's objects are too slow to consult for each value. */
export type Type =
  | { kind: 'primitive'; name: string }
  | { kind: 'compact'; type: number }
  /** Without a length, the data gives one. */
  | { kind: 'list'; item: number; length: number | null }
  | { kind: 'tuple'; items: number[] }
  | { kind: 'struct'; name: string | undefined; fields: Field[] }
  | { kind: 'enum'; variants: Map<number, Variant>; isOption: boolean }

export type Types = ReadonlyMap<number, Type>

/** Bit sequences are left out, so data that holds one is kept raw. */
export function plainTypes(portable: PortableType[]): Types {
  const types = new Map<number, Type>()
  for (const { id, type } of portable) {
    const plain = plainType(type)
    if (plain) types.set(id.toNumber(), plain)
  }
  return types
}

function plainType({ def, path }: PortableType['type']): Type | undefined {
  switch (def.type) {
    case 'Primitive':
      return { kind: 'primitive', name: def.asPrimitive.type }
    case 'Compact':
      return { kind: 'compact', type: def.asCompact.type.toNumber() }
    case 'Sequence':
      return { kind: 'list', item: def.asSequence.type.toNumber(), length: null }
    case 'Array':
      return { kind: 'list', item: def.asArray.type.toNumber(), length: def.asArray.len.toNumber() }
    case 'Tuple':
      return { kind: 'tuple', items: def.asTuple.map((item) => item.toNumber()) }
    case 'Composite':
      return { kind: 'struct', name: path.at(-1)?.toString(), fields: def.asComposite.fields.map(plainField) }
    case 'Variant': {
      const variants = def.asVariant.variants.map(({ index, name, fields }): [number, Variant] => [
        index.toNumber(),
        { name: name.toString(), fields: fields.map(plainField) },
      ])
      return { kind: 'enum', variants: new Map(variants), isOption: path.join('::') === 'Option' }
    }
  }
}

function plainField({ name, type }: Si1Field): Field {
  return { name: name.isSome ? name.unwrap().toString() : null, type: type.toNumber() }
}
