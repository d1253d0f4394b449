import { Codec } from '@subsquid/scale-codec'
import * as definitions from '@subsquid/substrate-runtime/lib/metadata/old/definitions/metadata'
import { OldTypeRegistry } from '@subsquid/substrate-runtime/lib/metadata/old/typeRegistry'

/** A pallet as V13 metadata describes one: by the names of its types alone. */
export interface OldPallet {
  index: number
  name: string
  /** Each call's arguments, by name. */
  calls?: Record<string, Record<string, string>>
  events?: Record<string, string[]>
  errors?: Record<string, string>
  /** The keys, then the value. An item with no default is optional. */
  storage?: Record<string, { types: string[]; hasher?: string; fallback?: string }>
  constants?: Record<string, [type: string, hex: string]>
}

const EXTENSIONS = [
  'CheckSpecVersion',
  'CheckTxVersion',
  'CheckGenesis',
  'CheckMortality',
  'CheckNonce',
  'CheckWeight',
  'ChargeTransactionPayment',
]

function storageType(types: string[], hasherName = 'Twox64Concat') {
  const hasher = { __kind: hasherName }
  const value = types.at(-1)
  if (types.length === 1) return { __kind: 'Plain', value }
  if (types.length === 2) return { __kind: 'Map', hasher, key: types[0], value, linked: false }
  return { __kind: 'DoubleMap', hasher, key1: types[0], key2: types[1], value, key2Hasher: hasher }
}

/** What `state_getMetadata` gave for a runtime of these pallets. */
export function encodeMetadataV13(pallets: OldPallet[]): string {
  const registry = new OldTypeRegistry(definitions)
  const type = registry.use('MetadataV13')
  const modules = pallets.map(({ index, name, calls, events, errors = {}, storage, constants = {} }) => ({
    index,
    name,
    calls:
      calls &&
      Object.entries(calls).map(([name, args]) => ({
        name,
        docs: [],
        args: Object.entries(args).map(([name, type]) => ({ name, type })),
      })),
    events: events && Object.entries(events).map(([name, args]) => ({ name, args, docs: [] })),
    errors: Object.entries(errors).map(([name, docs]) => ({ name, docs: docs ? [` ${docs}`] : [] })),
    constants: Object.entries(constants).map(([name, [type, value]]) => ({ name, type, value, docs: [] })),
    storage: storage && {
      prefix: name,
      items: Object.entries(storage).map(([name, { types, hasher, fallback }]) => ({
        name,
        modifier: { __kind: fallback ? 'Default' : 'Optional' },
        type: storageType(types, hasher),
        fallback: fallback ?? '0x00',
        docs: [],
      })),
    },
  }))
  const body = new Codec(registry.getTypes()).encodeToHex(type, {
    modules,
    extrinsic: { version: 4, signedExtensions: EXTENSIONS },
  })
  return `0x${Buffer.from('meta').toString('hex')}0d${body.slice(2)}`
}
