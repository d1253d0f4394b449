// The metadata of a made-up contract, in the layout of each version.
import { key } from '../../chronicle/fill'

export const SELECTORS = {
  new: '0x9bae9d5e',
  join: '0x00000001',
  say: '0x00000002',
  'Bank::deposit': '0x00000003',
  equip: '0x00000004',
  measure: '0x00000005',
  plant: '0x00000006',
  mark: '0x00000007',
  maybe: '0x00000008',
  wait: '0x00000009',
}
export const TOPICS = { Joined: key(0xa1), Said: key(0xa2) }

type Fields = [name: string | null, type: string][]
interface Definition {
  path?: string[]
  param?: string
  primitive?: string
  compact?: string
  sequence?: string
  array?: [string, number]
  tuple?: string[]
  fields?: Fields
  variants?: [name: string, index: number, fields?: Fields][]
}

const option = (type: string): Definition => ({
  path: ['Option'],
  param: type,
  variants: [
    ['None', 0],
    ['Some', 1, [[null, type]]],
  ],
})
const named = (fields: Record<string, string>): Fields => Object.entries(fields)
const INTEGERS = ['u8', 'u16', 'u32', 'u64', 'u128', 'i8', 'i16', 'i32', 'i64', 'i128']

const TYPES: Record<string, Definition> = {
  ...Object.fromEntries([...INTEGERS, 'bool', 'str', 'char'].map((primitive) => [primitive, { primitive }])),
  unit: { tuple: [] },
  units: { sequence: 'unit' },
  bytes: { sequence: 'u8' },
  bytes32: { array: ['u8', 32] },
  point: { array: ['i16', 2] },
  pair: { tuple: ['u64', 'bool'] },
  narrow: { compact: 'u32' },
  wide: { compact: 'u128' },
  AccountId: { path: ['ink_primitives', 'types', 'AccountId'], fields: [[null, 'bytes32']] },
  Hash: { path: ['ink_primitives', 'types', 'Hash'], fields: [[null, 'bytes32']] },
  maybeAccount: option('AccountId'),
  maybeByte: option('u8'),
  maybeMaybe: option('maybeByte'),
  Slot: {
    path: ['guild', 'Slot'],
    variants: [
      ['Empty', 0],
      ['Hand', 1, [[null, 'u8']]],
      ['Bag', 4, named({ bag_id: 'u32', owner: 'maybeAccount' })],
      [
        'Ground',
        7,
        [
          [null, 'point'],
          [null, 'Hash'],
        ],
      ],
    ],
  },
  Item: { path: ['guild', 'Item'], fields: named({ item_name: 'str', slot: 'Slot', stats: 'pair', icon: 'bytes' }) },
  items: { sequence: 'Item' },
  Tree: { path: ['guild', 'Tree'], fields: named({ branches: 'trees' }) },
  trees: { sequence: 'Tree' },
}

const MESSAGES: Record<string, Record<string, string>> = {
  join: {},
  say: { text: 'str' },
  'Bank::deposit': { to: 'AccountId', amount: 'u128' },
  equip: { items: 'items' },
  measure: { ...Object.fromEntries(INTEGERS.map((type) => [`as_${type}`, type])), narrow: 'narrow', wide: 'wide' },
  plant: { tree: 'Tree' },
  mark: { sign: 'char' },
  maybe: { level: 'maybeMaybe', sure: 'bool' },
  wait: { turns: 'units' },
}

/** A star marks an indexed field. From version 5 on, those that `TOPICS` lacks are anonymous. */
const EVENTS: Record<string, Record<string, string>> = {
  Joined: { '*member': 'AccountId', fee: 'u128' },
  Said: { text: 'str' },
  Won: { '*member': 'AccountId', score: 'u32' },
  Lost: { '*member': 'AccountId', score: 'u32' },
  Rested: { '*member': 'AccountId', hours: 'u8' },
  Traded: { '*seller': 'AccountId', '*buyer': 'maybeAccount', item: 'Item' },
}

export function guildMetadata(version: number, codeHash = key(0xc1), events = EVENTS): any {
  const idOf = (type: string) => Object.keys(TYPES).indexOf(type) + (version === 0 ? 1 : 0)
  const typeOf = (type: string) => ({ displayName: [], type: idOf(type) })
  const labelOf = (label: string) => (version < 2 ? { name: label } : { label })
  const pathOf = (label: string) => (version < 2 ? { name: label.split('::') } : { label })
  const fieldsOf = (fields: Fields = []) => fields.map(([name, type]) => ({ ...(name && { name }), type: idOf(type) }))

  const definitionOf = ({ primitive, compact, sequence, array, tuple, fields, variants }: Definition) => {
    if (primitive) return { primitive }
    if (compact) return { compact: { type: idOf(compact) } }
    if (sequence) return { sequence: { type: idOf(sequence) } }
    if (array) return { array: { type: idOf(array[0]), len: array[1] } }
    if (tuple) return { tuple: tuple.map(idOf) }
    if (fields) return { composite: { fields: fieldsOf(fields) } }
    const place = version === 0 ? 'discriminant' : 'index'
    return {
      variant: { variants: variants!.map(([name, index, own]) => ({ name, [place]: index, fields: fieldsOf(own) })) },
    }
  }
  const types = Object.values(TYPES).map((definition, id) => {
    const { path = [], param } = definition
    const params = param ? [version === 0 ? idOf(param) : { name: 'T', type: idOf(param) }] : []
    const type = { def: definitionOf(definition), path, params }
    return version === 0 ? type : { id, type }
  })

  const callable = (label: string, args: Record<string, string>) => ({
    ...pathOf(label),
    selector: SELECTORS[label as keyof typeof SELECTORS],
    args: named(args).map(([name, type]) => ({ ...labelOf(name!), type: typeOf(type) })),
    docs: [],
    payable: true,
    ...(version >= 4 && { default: false, returnType: typeOf('unit') }),
  })
  const environment = {
    accountId: typeOf('AccountId'),
    balance: typeOf('u128'),
    blockNumber: typeOf('u32'),
    chainExtension: typeOf('unit'),
    hash: typeOf('Hash'),
    timestamp: typeOf('u64'),
    maxEventTopics: 4,
    ...(version >= 5 && { staticBufferSize: 16384 }),
  }
  const spec = {
    constructors: [callable('new', { motto: 'str', fee: 'u128' })],
    messages: Object.entries(MESSAGES).map(([label, args]) => ({ ...callable(label, args), mutates: true })),
    events: Object.entries(events).map(([label, args]) => ({
      ...labelOf(label),
      args: named(args).map(([name, type]) => ({
        ...labelOf(name!.replace('*', '')),
        type: typeOf(type),
        indexed: name![0] === '*',
        docs: [],
      })),
      docs: [],
      ...(version >= 5 && { module_path: 'guild', signature_topic: TOPICS[label as keyof typeof TOPICS] ?? null }),
    })),
    docs: [],
    ...(version >= 4 && { environment, lang_error: typeOf('unit') }),
  }

  const project = {
    source: { hash: codeHash, language: 'ink!', compiler: 'rustc' },
    contract: { name: 'guild', version: '1.0.0', authors: [] },
  }
  const body = { spec, types, storage: { struct: { name: 'Guild', fields: [] } } }
  if (version === 0) return { metadataVersion: '0.1.0', ...project, ...body }
  if (version < 4) return { ...project, [`V${version}`]: body }
  return { ...project, ...body, version: version === 4 ? '4' : version }
}
