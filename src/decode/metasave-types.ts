/** What the 2021 release's metadata names without describing. */
export const METASAVE_TYPES = {
  GameID: 'u32',
  Route: { _enum: ['External', 'Internal'] },
  Access: { _enum: ['External', 'InternalExternal'] },
  Skey: 'Vec<u8>',
  Sval: 'Vec<u8>',
  DataEntry: '(Skey, Sval)',
  DataRecord: 'Vec<DataEntry>',
  GameAccount: '(GameID, AccountId)',
  Permission: '(GameID, Access)',
}
