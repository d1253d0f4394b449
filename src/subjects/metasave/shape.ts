import type { Runtime } from '@subsquid/substrate-runtime'
import { sortOf } from '../../decode/fields'
import { metadataBytes, TypeKind, type TypeId } from '../../decode/metadata-types'

const GAME = 'u32'
const ROUTE = 'enum {External = 0, Internal = 1}'
const ACCESS = 'enum {External = 0, InternalExternal = 1}'
const ENTRY = '(bytes, bytes)'

/** Records are read from their raw bytes, so each type must be just this. */
const MAPS = {
  WorldDataMap: { keys: `${GAME}, ${ROUTE}`, value: `[${ENTRY}]` },
  UserDataMap: { keys: `(${GAME}, account), ${ROUTE}`, value: `[${ENTRY}]` },
  AuthoritiesMap: { keys: 'account', value: `[(${GAME}, ${ACCESS})]` },
}

/** No call has two arguments of one type, so these also fix their order. */
const CALLS = {
  world_remove_data_record: [GAME, ENTRY, ROUTE],
  world_update_data_record: [GAME, ENTRY, ROUTE],
  world_mod_data_record: [GAME, ENTRY, ROUTE],
  user_remove_data_record: [GAME, 'account', ROUTE, 'bytes'],
  user_update_data_record: [GAME, 'account', ROUTE, ENTRY],
  register_game: [GAME],
  add_authority: [GAME, 'account', ACCESS],
  remove_authority: [GAME, 'account'],
}

export type CallName = keyof typeof CALLS

/** The bytes that each hasher puts before a key. Any other loses the key. */
export const HASH_BYTES: Record<string, number> = { Twox64Concat: 8, Blake2_128Concat: 16, Identity: 0 }

const DEEPEST = 4

/** The pallets that are Metasave or were made from it, whatever their names. */
export function metasavePallets(runtime: Runtime): string[] {
  const { storage } = runtime.description
  const names = new Set([
    ...Object.keys(storage),
    ...Object.values(runtime.calls.definitions).map(({ pallet }) => pallet),
  ])
  return [...names].filter(
    (name) =>
      runtime.hasCall(`${name}.world_update_data_record`) ||
      ['WorldDataMap', 'UserDataMap'].some((item) => runtime.hasStorageItem(`${name}.${item}`)),
  )
}

/** Each way in which the pallet's storage is not what we read. */
export function storageFaults(runtime: Runtime, pallet: string): string[] {
  return Object.entries(MAPS).flatMap(([name, wanted]) => {
    const item = runtime.description.storage[pallet]?.items[name]
    if (!item) return [`it has no ${name}`]
    const keys = item.keys.map((key) => spell(runtime, key)).join(', ')
    const value = spell(runtime, item.value, true)
    const lossy = item.hashers.find((hasher) => !Object.hasOwn(HASH_BYTES, hasher))
    return [
      keys !== wanted.keys && `${name} has the keys ${keys || 'none'} in place of ${wanted.keys}`,
      value !== wanted.value && `${name} holds ${value} in place of ${wanted.value}`,
      lossy !== undefined && `${name} hashes a key with ${lossy}, from which it cannot be recovered`,
      metadataBytes(item.fallback) !== '0x00' && `${name} is not empty by default`,
    ].filter((fault) => fault !== false)
  })
}

/** The calls that the pallet has with other arguments. More may follow the known ones, and a number may be compact. */
export function alteredCalls(runtime: Runtime, pallet: string): string[] {
  return Object.entries(CALLS).flatMap(([name, wanted]) => {
    const given = runtime.calls.definitions[`${pallet}.${name}`]?.fields.map(({ type }) => spell(runtime, type))
    return given && wanted.some((type, place) => given[place]?.replace(/^compact /, '') !== type) ? [name] : []
  })
}

/** In raw bytes a struct is a tuple, unless its names say that the value comes before the key. */
function spell(runtime: Runtime, id: TypeId, isRaw = false, depth = 0): string {
  if (depth > DEEPEST) return '…'
  const type = runtime.description.types[id]
  const inner = (part: TypeId) => spell(runtime, part, isRaw, depth + 1)
  switch (type.kind) {
    case TypeKind.Primitive:
      return type.primitive.toLowerCase()
    case TypeKind.Compact:
      return `compact ${inner(type.type)}`
    case TypeKind.HexBytes:
      return 'bytes'
    case TypeKind.HexBytesArray:
      return sortOf(runtime, id) === 'account' && [20, 32].includes(type.len) ? 'account' : `${type.len} bytes`
    case TypeKind.Sequence:
      return `[${inner(type.type)}]`
    case TypeKind.Tuple:
      return `(${type.tuple.map(inner).join(', ')})`
    case TypeKind.Composite:
      if (isRaw && !/val/i.test(type.fields[0].name!))
        return `(${type.fields.map((field) => inner(field.type)).join(', ')})`
      return `struct {${type.fields.map((field) => `${field.name}: ${inner(field.type)}`).join(', ')}}`
    case TypeKind.Variant: {
      const variants = type.variants.toSorted((one, other) => one.index - other.index)
      return `enum {${variants.map(({ name, fields, index }) => `${name}${fields.length ? '(…)' : ''} = ${index}`).join(', ')}}`
    }
    default:
      return TypeKind[type.kind]
  }
}
