import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { EVENTS_KEY } from '../../src/chain/well-known-keys'
import { createRuntime } from '../../src/decode/runtimes'
import { fixture } from './node'
import { encodeMetadataV13, type OldPallet } from './old-metadata'

const zeros = (bytes: number) => `0x${'00'.repeat(bytes)}`
const CALL = 'Box<<T as Config>::Call>'
const ADDRESS = '<T::Lookup as StaticLookup>::Source'
const world = { game: 'T::GameID', entry: 'DataEntry', route: 'Route' }
const user = { game: 'T::GameID', user: 'T::AccountId', route: 'Route' }

/** The node template of mid-2021, with the calls and events that the recording uses. */
export const PALLETS_2021: OldPallet[] = [
  {
    index: 0,
    name: 'System',
    calls: {
      remark: { _remark: 'Vec<u8>' },
      set_code: { code: 'Vec<u8>' },
      set_storage: { items: 'Vec<KeyValue>' },
      kill_storage: { keys: 'Vec<Key>' },
      kill_prefix: { prefix: 'Key', _subkeys: 'u32' },
    },
    events: {
      ExtrinsicSuccess: ['DispatchInfo'],
      ExtrinsicFailed: ['DispatchError', 'DispatchInfo'],
      CodeUpdated: [],
      NewAccount: ['AccountId'],
    },
    storage: {
      Account: {
        types: ['T::AccountId', 'AccountInfo<T::Index, T::AccountData>'],
        hasher: 'Blake2_128Concat',
        fallback: zeros(80),
      },
      Number: { types: ['T::BlockNumber'], fallback: zeros(4) },
      Events: { types: ['Vec<EventRecord<T::Event, T::Hash>>'], fallback: '0x00' },
    },
    constants: { SS58Prefix: ['u16', '0x2a00'], BlockLength: ['limits::BlockLength', '0x00003c000000500000005000'] },
  },
  {
    index: 2,
    name: 'Timestamp',
    calls: { set: { now: 'Compact<T::Moment>' } },
    storage: { Now: { types: ['T::Moment'], fallback: zeros(8) } },
  },
  {
    index: 5,
    name: 'Balances',
    calls: { transfer_keep_alive: { dest: ADDRESS, value: 'Compact<T::Balance>' } },
    events: { Endowed: ['AccountId', 'Balance'], Transfer: ['AccountId', 'AccountId', 'Balance'] },
    constants: { ExistentialDeposit: ['T::Balance', `0xf401${zeros(14).slice(2)}`] },
  },
  {
    index: 8,
    name: 'Sudo',
    calls: { sudo: { call: CALL }, sudo_as: { who: ADDRESS, call: CALL } },
    events: { Sudid: ['DispatchResult'], SudoAsDone: ['DispatchResult'] },
    errors: { RequireSudo: '' },
    storage: { Key: { types: ['T::AccountId'], fallback: zeros(32) } },
  },
  {
    index: 9,
    name: 'TemplateModule',
    calls: {
      world_remove_data_record: world,
      world_update_data_record: world,
      world_mod_data_record: { game: 'T::GameID', new_entry: 'DataEntry', route: 'Route' },
      user_remove_data_record: { ...user, entry_key: 'Skey' },
      user_update_data_record: { ...user, entry: 'DataEntry' },
      register_game: { game: 'T::GameID' },
      add_authority: { game: 'T::GameID', new_authority: 'T::AccountId', access: 'Access' },
      remove_authority: { game: 'T::GameID', removed_authority: 'T::AccountId' },
    },
    events: {
      SomethingStored: ['u32', 'AccountId'],
      LevelUp: ['u32', 'AccountId'],
      WorldDataUpdate: ['T::GameID', 'DataEntry'],
    },
    errors: Object.fromEntries(
      'NoneValue StorageOverflow AlreadyRegisteredGame AlreadyRegisteredAuthority InvalidAuthority InvalidAccess NotFound BadSize Fake'
        .split(' ')
        .map((name) => [name, '']),
    ),
    storage: {
      WorldDataMap: { types: ['T::GameID', 'Route', 'DataRecord'], fallback: '0x00' },
      UserDataMap: { types: ['(T::GameID, T::AccountId)', 'Route', 'DataRecord'], fallback: '0x00' },
      AuthoritiesMap: { types: ['T::AccountId', 'Vec<Permission<T>>'], fallback: '0x00' },
    },
  },
]

export const METADATA_2021_V13 = encodeMetadataV13(PALLETS_2021)

/** Weights were one number then, and a pallet's error one byte. */
function aged(value: any): any {
  if (typeof value !== 'object' || value === null) return value
  if ('refTime' in value) return value.refTime
  if (value.__kind === 'Module')
    return { __kind: 'Module', value: { index: value.value.index, error: parseInt(value.value.error.slice(2, 4), 16) } }
  return Array.isArray(value)
    ? value.map(aged)
    : Object.fromEntries(Object.entries(value).map(([key, part]) => [key, aged(part)]))
}

/**
 * Writes `release-2021` as a node of that year would have served it: V13 metadata, events without field names, and
 * none for fees. Block hashes and Metasave's storage stay the same. Gives the file's path.
 */
export function writeRelease2021V13(directory = mkdtempSync(join(tmpdir(), 'metasave-v13-'))): string {
  const lines = gunzipSync(readFileSync(fixture('release-2021')))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  const line = lines.find(({ kind }) => kind === 'runtime')
  const modern = createRuntime(line.version, line.metadata)
  const old = createRuntime(line.version, (line.metadata = METADATA_2021_V13))

  for (const block of lines.filter(({ kind }) => kind === 'block')) {
    block.extrinsics = block.extrinsics.map(
      (hex: string) => `0x${Buffer.from(old.encodeExtrinsic(modern.decodeExtrinsic(hex))).toString('hex')}`,
    )
    if (!block.storage[EVENTS_KEY]) continue
    const records = modern.decodeStorageValue('System.Events', block.storage[EVENTS_KEY]).flatMap((record: any) => {
      const { name, args } = modern.toEventRecord(record.event)
      if (!old.hasEvent(name)) return []
      const fields = Object.values(aged(args))
      return { ...record, event: old.toDecodedEvent({ name, args: fields.length === 1 ? fields[0] : fields }) }
    })
    block.storage[EVENTS_KEY] = old.scaleCodec.encodeToHex(old.description.eventRecordList, records)
  }
  const file = join(directory, 'release-2021-v13.jsonl.gz')
  writeFileSync(file, gzipSync(lines.map((each) => `${JSON.stringify(each)}\n`).join('')))
  return file
}
