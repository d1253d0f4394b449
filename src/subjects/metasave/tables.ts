import type { BulkTable } from '../../store/bulk-rows'

// An enum's binary form is its text.

export const ENTRIES = {
  name: 'store.entry_rows',
  columns: {
    id: 'int8',
    game: 'int8',
    key_id: 'int8',
    height: 'int4',
    route: 'text',
    player_id: 'account null',
    key: 'bytea',
  },
} satisfies BulkTable

export const CHANGES = {
  name: 'store.change_rows',
  columns: {
    height: 'int4',
    position: 'int4',
    entry: 'int8',
    game: 'int8',
    route: 'text',
    operation: 'char',
    source: 'char',
    extrinsic: 'int4 null',
    event: 'int4 null',
    player_id: 'account null',
    author_id: 'account null',
    key: 'bytea',
    value: 'bytea null',
    value_digest: 'bytea null',
    previous: 'bytea null',
    previous_digest: 'bytea null',
  },
} satisfies BulkTable

export const SCORES = {
  name: 'store.scores',
  columns: { entry: 'int8', key_id: 'int8', size: 'int2', score: 'numeric', height: 'int4', until: 'int4' },
} satisfies BulkTable

export const PERMISSION_CHANGES = {
  name: 'store.permission_changes',
  columns: {
    height: 'int4',
    position: 'int4',
    game: 'int8',
    account: 'text',
    access: 'text null',
    source: 'text',
    author: 'text null',
    extrinsic: 'int4 null',
    event: 'int4 null',
    is_registration: 'bool',
    alert: 'text null',
  },
} satisfies BulkTable

export const MANIFESTS = {
  name: 'store.manifests',
  columns: {
    game: 'int8',
    height: 'int4',
    digest: 'text null',
    name: 'text null',
    description: 'text null',
    keys: 'jsonb null',
    patterns: 'text null',
    problem: 'text null',
  },
} satisfies BulkTable

/** The `until` of a score that stands. */
export const STANDING = 2 ** 31 - 1

/** A score's line in the plane of `store.score_point`. Queries must spell it as the index does. */
export const SCORE_LINE =
  'box(store.score_point(key_id, size, height, score, entry), store.score_point(key_id, size, until - 1, score, entry))'

/** A key may be too long for an index, so that holds its start. Queries must spell it as the index does. */
export const START_OF_KEY = 64
export const startOfKey = (key: string) => `substr(${key}, 1, ${START_OF_KEY})`

/** New rows come at the end of their game's part of the index, so the pages before need no room. */
const FULL = 'with (fillfactor = 100)'

export const DEFERRED_INDEXES = [
  // First, since it takes longest, and the others are built beside it.
  `create index if not exists scores_in_time on store.scores using gist ((${SCORE_LINE}))`,
  `create index if not exists changes_by_game on store.change_rows (game, height, position) ${FULL}`,
  `create index if not exists changes_of_worlds on store.change_rows (game, height, position) ${FULL} where player_id is null`,
  'create index if not exists changes_by_player on store.change_rows (player_id, height) where player_id is not null',
  'create index if not exists changes_by_author on store.change_rows (author_id)',
  `create index if not exists entries_by_game on store.entry_rows (game, id) ${FULL}`,
  'create index if not exists entries_by_key on store.entry_rows (key_id)',
  `create index if not exists keys_by_start on store.game_keys (${startOfKey('key')})`,
  // The generated queries know a game by its id as text.
  'create index if not exists keys_by_game on store.game_keys ((game::text), height)',
  'create index if not exists games_by_id on store.games ((game::text))',
  'create index if not exists permissions_by_game on store.permission_changes ((game::text), height, position)',
  'create index if not exists alerts_in_order on store.permission_changes (height, position) where alert is not null',
  `create index if not exists scores_standing on store.scores (key_id, size, score, entry) where until = ${STANDING}`,
]
