import { Codec, Src } from '@subsquid/scale-codec'
import { types } from '@subsquid/substrate-runtime/lib/metadata/old/definitions/metadata'
import { OldTypeRegistry } from '@subsquid/substrate-runtime/lib/metadata/old/typeRegistry'

const ID = 'Si1LookupTypeId'
const NOTE = { _enum: { No: 'Null', Yes: 'Null', Noted: '(Text, Option<Text>)' } }
const extended = (name: string, fields: object) => ({ ...(types[name] as object), ...fields })

/** Both as far as V14 goes: the runtime's APIs come after that. */
const LATER = {
  V15: {
    lookup: 'PortableRegistryV14',
    pallets: 'Vec<PalletV15>',
    version: 'u8',
    parts: `(${ID}, ${ID}, ${ID})`,
    extra: ID,
    extensions: 'Vec<SignedExtensionMetadataV14>',
  },
  PalletV15: extended('PalletMetadataV14', { docs: 'Vec<Text>' }),
  V16: {
    lookup: 'PortableRegistryV14',
    pallets: 'Vec<PalletV16>',
    versions: 'Bytes',
    parts: `(${ID}, ${ID}, ${ID})`,
    extensionsByVersion: 'Vec<(u8, Vec<Compact<u32>>)>',
    extensions: 'Vec<SignedExtensionMetadataV14>',
  },
  PalletV16: {
    name: 'Text',
    storage: 'Option<StorageV16>',
    calls: 'Option<EnumV16>',
    events: 'Option<EnumV16>',
    constants: 'Vec<ConstantV16>',
    errors: 'Option<EnumV16>',
    associatedTypes: `Vec<(Text, ${ID}, Vec<Text>)>`,
    viewFunctions: `Vec<([u8; 32], Text, Vec<(Text, ${ID})>, ${ID}, Vec<Text>, Deprecation)>`,
    index: 'u8',
    docs: 'Vec<Text>',
    deprecation: 'Deprecation',
  },
  StorageV16: { prefix: 'Text', items: 'Vec<ItemV16>' },
  ItemV16: extended('StorageEntryMetadataV14', { deprecation: 'Deprecation' }),
  EnumV16: { type: ID, deprecations: 'Vec<(u8, Deprecation)>' },
  ConstantV16: extended('PalletConstantMetadataV14', { deprecation: 'Deprecation' }),
  Deprecation: NOTE,
}

const registry = new OldTypeRegistry({ types: { ...types, ...LATER } as typeof types })
const IDS = { 14: registry.use('MetadataV14'), 15: registry.use('V15'), 16: registry.use('V16') }
const codec = new Codec(registry.getTypes())

/** What `state_getMetadata` gives for a runtime whose own call gave this V15 or V16. Any other comes back as it is. */
export function asV14(metadata: string): string {
  const version = parseInt(metadata.slice(10, 12), 16)
  if (version !== 15 && version !== 16) return metadata
  const later = codec.decode(IDS[version], new Src(`0x${metadata.slice(12)}`))
  const { lookup, pallets, parts, extensions, extensionsByVersion } = later

  const isExtrinsic = ({ type }: any) => type.path.at(-1) === 'UncheckedExtrinsic'
  if (!lookup.types.some(isExtrinsic)) {
    const params = ['Address', 'Call', 'Signature'].map((name, place) => ({ name, type: parts[place] }))
    const def = { __kind: 'Tuple', value: [] }
    lookup.types.push({
      id: lookup.types.length,
      type: { path: ['sp_runtime', 'UncheckedExtrinsic'], params, def, docs: [] },
    })
  }
  const signedExtensions = extensionsByVersion?.[0][1].map((place: number) => extensions[place]) ?? extensions
  const extrinsic = { type: lookup.types.findIndex(isExtrinsic), version: 4, signedExtensions }
  return `${metadata.slice(0, 10)}0e${codec.encodeToHex(IDS[14], { lookup, pallets, extrinsic, type: 0 }).slice(2)}`
}
