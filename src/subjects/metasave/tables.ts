import type { BulkTable } from '../../store/bulk-rows'

// An enum's binary form is its text.

export const ENTRIES = {
  name: 'store.entries',
  columns: {
    id: 'int8',
    game: 'int8',
    key_id: 'int8',
    height: 'int4',
    route: 'text',
    player: 'text null',
    key: 'bytea',
  },
} satisfies BulkTable

export const CHANGES = {
  name: 'store.changes',
  columns: {
    height: 'int4',
    position: 'int4',
    entry: 'int8',
    game: 'int8',
    route: 'text',
    operation: 'text',
    source: 'text',
    extrinsic: 'int4 null',
    event: 'int4 null',
    player: 'text null',
    author: 'text null',
    key: 'bytea',
    value: 'bytea null',
    previous: 'bytea null',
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

export const DEFERRED_INDEXES = [
  'create index if not exists changes_by_game on store.changes (game, height, position)',
  'create index if not exists changes_of_worlds on store.changes (game, height, position) where player is null',
  'create index if not exists changes_by_player on store.changes (player, height, position) where player is not null',
  'create index if not exists changes_by_author on store.changes (author)',
  'create index if not exists entries_by_game on store.entries (game, id)',
  'create index if not exists entries_by_key on store.entries (key_id)',
  `create index if not exists scores_standing on store.scores (key_id, size, score, entry) where until = ${STANDING}`,
  `create index if not exists scores_in_time on store.scores using gist ((${SCORE_LINE}))`,
]
