// What the queries under test are given for their variables.
import { saveEnvelope } from 'metasave-indexer/client'
import { BEST, ME, MIDDLE, STRANGER } from './crowd'
import { STAKING_VARIABLES, STAKING_WHERES } from './staking-records'

const FILTERS = [
  {},
  { games: [1] },
  { games: [0] },
  { games: [1], scope: 'WORLD' },
  { games: [1], keys: ['lap:monza'] },
  { games: [1], keys: ['Day'], scope: 'WORLD', route: 'EXTERNAL' },
  { games: [1], keys: ['kills'] },
  { games: [1], keys: ['never'] },
  { games: [1], keyPrefix: 'lap' },
  { keyPrefix: 'lap' },
  { keyPrefix: 'na' },
  { route: 'INTERNAL' },
  { players: [ME] },
  { games: [1], players: [ME], keys: ['kills'] },
  { anyOf: [{ games: [1], scope: 'WORLD' }, { players: [ME] }] },
]

export const CONDITIONS = [{ game: 1, key: 'kills', is: 'LT', int32: 5 }] as const

/** A query runs with each combination of its variables' samples. */
export const VARIABLES: Record<string, unknown[]> = {
  ...STAKING_VARIABLES,
  filter: FILTERS,
  at: [null, { height: MIDDLE }],
  game: [0, 1],
  key: ['kills'],
  route: ['EXTERNAL'],
  order: ['ASC', 'DESC'],
  from: [0, 2, MIDDLE - 1],
  to: [MIDDLE, BEST],
  id: [`${MIDDLE}-1`],
  words: ['lap'],
  where: [{ game: { id_eq: '1' } }],
  games: [null, [1]],
  keys: [null, ['kills']],
  around: [null, ME],
  show: [['name']],
  among: [null, [ME, STRANGER]],
  conditions: [CONDITIONS],
  first: [10],
  limit: [26],
  named: [{ OR: [{ id_eq: '1' }, { name_containsInsensitive: 'lap' }] }],
  spelled: [{ OR: [{ key_eq: '0x6c6170' }, { keyText_containsInsensitive: 'lap' }] }],
  height: [MIDDLE],
  offset: [0],
  number: [0],
  referendum: ['OPENGOV-0'],
  motion: [null],
  buckets: [10],
  snapshot: [true],
  finality: ['BEST'],
  waitMs: [0],
  ...Object.fromEntries(['me', 'address', 'account', 'player'].map((name) => [name, [ME]])),
  ...Object.fromEntries(
    ['after', 'fromHeight', 'toHeight', 'rule', 'status', 'hash', 'bytes'].map((name) => [name, [null]]),
  ),
}

export const EXPLORER_VALUES = {
  saveEnvelope,
  finality: 'BEST',
  game: '1',
  height: MIDDLE,
  block: { height: MIDDLE },
  receipt: { id: `${MIDDLE}-1` },
}

export const EXPLORER_WHERES = {
  ...STAKING_WHERES,
  // For a block with many, PostgreSQL rightly scans the crowd's few accounts.
  transfers: [{ height_eq: BEST }, { sender_eq: STRANGER }, { recipient_eq: STRANGER }],
  referenda: [{}, { preimage: { id_eq: '0x' } }],
  referendumSteps: [{ referendum: { id_eq: 'OPENGOV-0' }, kind_not_eq: 'TALLY' }],
  enactments: [{ referendum: { id_eq: 'OPENGOV-0' } }],
  votes: [{ referendum: { id_eq: 'OPENGOV-0' } }, { voter_eq: ME }],
  delegations: [{}, { OR: [{ delegator_eq: ME }, { delegate_eq: ME }] }],
  motionVotes: [{ motion: { id_eq: 'Council-0' } }, { voter_eq: ME }],
  electionSeats: [{ election: { id_eq: '0' } }],
  electionVotes: [{ standing_eq: true }, { voter_eq: ME }],
  ...Object.fromEntries(['proposals', 'motions', 'spends', 'bounties'].map((list) => [list, [{}]])),
}
