import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from './block'
import { TypeKind, type Field, type Type, type TypeId } from './metadata-types'

/** What a type is good for. `bytes` are any but an account's: a hash, an identity. A `count` has at most 32 bits. */
export type Sort = 'account' | 'amount' | 'count' | 'bytes' | 'flag' | 'enum' | 'list' | 'other'

export interface Wanted {
  /** The sorts that the field may have. Any, if there are none. */
  sorts?: Sort[]
  /** What runtimes call it, besides our own name for it. */
  aliases?: string[]
  /** Only some runtimes have it, so it is found by its name alone. */
  isOptional?: boolean
}

/** Takes one field from the arguments of an event or call. */
export type Getter = (args: Decoded) => Decoded

export type Located<Name extends string> =
  { getters: Record<Name, Getter>; problem?: undefined } | { getters?: undefined; problem: string }

/**
 * Finds fields of an event or call, such as `runtime.events.get(name).fields`. Do it once for each runtime.
 * Names come first. The rest are found by type, in the order of `wanted`: among unnamed fields the first that fits,
 * and among fields with other names only where there is no choice.
 */
export function locateFields<Name extends string>(
  runtime: Runtime,
  fields: Field[],
  wanted: Record<Name, Wanted>,
): Located<Name> {
  const sorts = fields.map(({ type }) => sortOf(runtime, type))
  const free = new Set(fields.keys())
  const getters = {} as Record<Name, Getter>
  const take = (name: Name, place: number) => {
    free.delete(place)
    getters[name] = getterOf(fields, place)
  }

  const unnamed: [Name, Wanted][] = []
  for (const [name, want] of Object.entries(wanted) as [Name, Wanted][]) {
    const named = [name, ...(want.aliases ?? [])].flatMap((each) => [...free].filter((at) => fields[at].name === each))
    const place = named.find((at) => fits(want, sorts[at]) || fits(want, OTHER_WIDTH[sorts[at]]))
    if (place !== undefined) take(name, place)
    else if (!want.isOptional) unnamed.push([name, want])
    else if (named.length > 0) return { problem: `its field ${name} is not ${describe(want)}` }
    else getters[name] = () => undefined
  }

  for (const [turn, [name, want]] of unnamed.entries()) {
    const places = [...free].filter((at) => fits(want, sorts[at]))
    if (places.length === 0) return { problem: `it has no field ${name} that is ${describe(want)}` }
    const takers = unnamed.slice(turn).filter(([, other]) => places.some((at) => fits(other, sorts[at])))
    if (fields[0].name && places.length > takers.length)
      return { problem: `its field ${name} could be ${places.map((at) => fields[at].name).join(' or ')}` }
    take(name, places[0])
  }
  return { getters }
}

/** The last field of a type that no sort tells apart, such as a result or a hash. */
export function lastFieldOf(runtime: Runtime, fields: Field[], test: (type: Type) => boolean): Getter | undefined {
  const place = fields.findLastIndex(({ type }) => test(runtime.description.types[type]))
  return place < 0 ? undefined : getterOf(fields, place)
}

/** A name says what a number means, whatever its width. */
const OTHER_WIDTH: Partial<Record<Sort, Sort>> = { amount: 'count', count: 'amount' }

const fits = ({ sorts }: Wanted, sort: Sort | undefined) => sort !== undefined && (sorts?.includes(sort) ?? true)
const describe = ({ sorts }: Wanted) => (sorts ? `of the sort ${sorts.join(' or ')}` : 'of any sort')

/** The codec gives a lone unnamed field bare, and several as a list. */
function getterOf(fields: Field[], place: number): Getter {
  const key = fields[place].name ?? place
  return key === 0 && fields.length === 1 ? (args) => args : (args) => args[key]
}

/** Before metadata V14, each name for an account is a type of its own. */
const ACCOUNT_NAMES = /AccountId\d*$|^(ValidatorId|LookupSource)$/

export function sortOf(runtime: Runtime, id: TypeId): Sort {
  const type = runtime.description.types[id]
  switch (type.kind) {
    case TypeKind.HexBytesArray:
      if (id === runtime.description.storage.System?.items.Account?.keys[0]) return 'account'
      return ACCOUNT_NAMES.test(type.path?.at(-1) ?? '') ? 'account' : 'bytes'
    case TypeKind.HexBytes:
      return 'bytes'
    case TypeKind.Compact:
      return sortOf(runtime, type.type)
    case TypeKind.Primitive:
      if (type.primitive === 'Bool') return 'flag'
      if (!type.primitive.startsWith('U')) return 'other'
      return Number(type.primitive.slice(1)) > 32 ? 'amount' : 'count'
    case TypeKind.Variant:
      return 'enum'
    case TypeKind.Sequence:
    case TypeKind.Array:
      return 'list'
    default:
      return 'other'
  }
}
