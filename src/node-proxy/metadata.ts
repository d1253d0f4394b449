import type { Runtime } from '@subsquid/substrate-runtime'
import type { AddressFormat } from '../decode/address'
import { joinDocs, palletsOf } from '../decode/declared-pallets'
import { toJson } from '../decode/json'
import { TypeNames } from './type-names'

export function describeRuntime(runtime: Runtime) {
  return {
    specName: runtime.specName,
    specVersion: runtime.specVersion,
    metadataVersion: Number(runtime.metadata.__kind.slice(1)),
    pallets: palletsOf(runtime).map(({ name, index }) => ({ name, index })),
  }
}

export function describePallet(runtime: Runtime, addresses: AddressFormat, pallet: string) {
  const { index, errors } = palletsOf(runtime).find(({ name }) => name === pallet)!
  const { storage, constants } = runtime.description
  const types = new TypeNames(runtime)
  const variants = (registry: Runtime['calls']) =>
    Object.values(registry.definitions)
      .filter((definition) => definition.pallet === pallet)
      .map(({ name, index, fields, docs }) => ({ name, index, fields: types.fields(fields), docs: joinDocs(docs) }))
  return {
    name: pallet,
    index,
    calls: variants(runtime.calls),
    events: variants(runtime.events),
    errors: errors.map(({ name, index, docs }) => ({ name, index, docs: joinDocs(docs) })),
    storage: Object.entries(storage[pallet]?.items ?? {}).map(([name, { keys, hashers, value, modifier, docs }]) => ({
      name,
      keys: keys.map((key, place) => ({ type: types.name(key), hasher: hashers[place] })),
      type: types.name(value),
      optional: modifier === 'Optional',
      docs: joinDocs(docs),
    })),
    constants: Object.entries(constants[pallet] ?? {}).map(([name, { type, docs }]) => ({
      name,
      type: types.name(type),
      value: constantOrNull(runtime, addresses, pallet, name),
      docs: joinDocs(docs),
    })),
    types: Object.fromEntries(types.definitions),
  }
}

export function readConstant(runtime: Runtime, addresses: AddressFormat, pallet: string, name: string): unknown {
  const { type } = runtime.description.constants[pallet][name]
  return toJson(runtime, addresses, type, runtime.getConstant(`${pallet}.${name}`))
}

/** One constant that an old runtime's types bundle gets wrong must not hide the rest of its pallet. */
function constantOrNull(...constant: Parameters<typeof readConstant>): unknown {
  try {
    return readConstant(...constant)
  } catch {
    return null
  }
}
