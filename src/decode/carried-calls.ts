import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import type { CallData, Decoded } from './block'
import { codecOf } from './codec'
import { TypeKind, type Field, type Type, type TypeId } from './metadata-types'
import { perRuntime } from './per-runtime'

/** The calls in a call's arguments, one level down, whether it runs them now, later or never. */
export function carriedCalls(runtime: Runtime, call: CallData): CallData[] {
  if (!carriersOf(runtime).has(call.name)) return []
  const encoded = typeof call.args?.call === 'string' && readCall(runtime, call.args.call)
  if (encoded) return [encoded]
  const found: CallData[] = []
  collectFields(runtime, runtime.calls.get(call.name).fields, call.args, found)
  return found
}

/** Null where the bytes are no call of this runtime. */
export function readCall(runtime: Runtime, bytes: Hex): CallData | null {
  try {
    return runtime.toCallRecord(codecOf(runtime).decode(runtime.description.call, bytes))
  } catch {
    return null
  }
}

/** The names of the calls whose arguments can hold a call: as a value, or as bytes (old multisigs, and XCM). */
export const carriersOf = perRuntime((runtime) => {
  const holders = holdersOf(runtime)
  const { types } = runtime.description
  const holdsCall = ({ name, type }: Field) =>
    holders.has(type) || (name === 'call' && types[type].kind === TypeKind.HexBytes)
  const carriers = Object.entries(runtime.calls.definitions).filter(([, { fields }]) => fields.some(holdsCall))
  return new Set(carriers.map(([name]) => name))
})

/** The types that can hold a call, at any depth. */
const holdersOf = perRuntime((runtime) => {
  const { types, call } = runtime.description
  const users = types.map((): TypeId[] => [])
  types.forEach((type, id) => partsOf(type).forEach((part) => users[part].push(id)))
  const holders = new Set<TypeId>()
  // Old metadata gives each alias of the call type a copy of its own.
  types.forEach((type, id) => (id === call || isCall(runtime, type) || isEncodedCall(type)) && holders.add(id))
  for (const holder of holders) for (const user of users[holder]) holders.add(user)
  return holders
})

function isCall(runtime: Runtime, type: Type): boolean {
  const call = runtime.description.types[runtime.description.call]
  if (type.kind !== TypeKind.Variant || call.kind !== TypeKind.Variant) return false
  return (
    type.variants.length === call.variants.length &&
    type.variants[0]?.fields[0]?.type === call.variants[0]?.fields[0]?.type
  )
}

/** The argument of XCM's `Transact`. */
function isEncodedCall(type: Type): boolean {
  return type.kind === TypeKind.Composite && type.fields.length === 1 && type.fields[0].name === 'encoded'
}

function partsOf(type: Type): TypeId[] {
  switch (type.kind) {
    case TypeKind.Sequence:
    case TypeKind.Array:
    case TypeKind.Option:
      return [type.type]
    case TypeKind.Tuple:
      return type.tuple
    case TypeKind.Composite:
      return type.fields.map((field) => field.type)
    case TypeKind.Variant:
      return type.variants.flatMap((variant) => variant.fields.map((field) => field.type))
    default:
      return []
  }
}

/** The calls inside any value. Bytes that are no call of this runtime could not run here, and are left out. */
export function callsIn(runtime: Runtime, type: TypeId, value: Decoded): CallData[] {
  const found: CallData[] = []
  collect(runtime, type, value, found)
  return found
}

function collect(runtime: Runtime, id: TypeId, value: Decoded, found: CallData[]): void {
  if (value == null || !holdersOf(runtime).has(id)) return
  const type = runtime.description.types[id]
  if (isCall(runtime, type)) return void found.push(runtime.toCallRecord(value))
  if (isEncodedCall(type)) {
    const call = readCall(runtime, value.encoded)
    return void (call && found.push(call))
  }
  switch (type.kind) {
    case TypeKind.Sequence:
    case TypeKind.Array:
      for (const item of value) collect(runtime, type.type, item, found)
      return
    case TypeKind.Option:
      return collect(runtime, type.type, value, found)
    case TypeKind.Tuple:
      return type.tuple.forEach((part, place) => collect(runtime, part, value[place], found))
    case TypeKind.Composite:
      return collectFields(runtime, type.fields, value, found)
    case TypeKind.Variant: {
      const { fields } = type.variants.find((variant) => variant.name === value.__kind)!
      return collectFields(runtime, fields, fields[0]?.name ? value : value.value, found)
    }
  }
}

function collectFields(runtime: Runtime, fields: Field[], value: Decoded, found: CallData[]): void {
  fields.forEach(({ name, type }, place) =>
    collect(runtime, type, name ? value[name] : fields.length === 1 ? value : value[place], found),
  )
}
