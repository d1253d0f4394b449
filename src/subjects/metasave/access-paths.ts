import { accountIn, idOfForm, placedBy } from '../../request/access-path'
import type { AccessPath, Asked, FieldPath } from '../../request/access-path'
import { ALL_GAMES } from './running-counts'

const keyBy = (bytesOf: (placeholder: string) => string): FieldPath => ({
  among: (values, { row, parameter }) =>
    `${row}.key_id = any(store.key_ids(array[${values.map(parameter).map(bytesOf).join(', ')}]))`,
  isExact: true,
})

const ENTRY_FIELDS = {
  key: keyBy((bytes) => `${bytes}::bytea`),
  // Unlike `convert_to`, this is worked out before the plan is made.
  keyText: keyBy((text) => `decode(replace(${text}::text, '\\', '\\\\'), 'escape')`),
  author: accountIn('author_id'),
  height: placedBy().height,
}
const KEY_FIELDS = ['game', 'route', 'key', 'keyText']
const player = accountIn('player_id')

const names = (query: Asked, field: string) => query.operators(field).some((op) => op === 'eq' || op === 'in')

/** So few entries are simply all read. */
const FEW_ENTRIES = 200

/**
 * Entries can be found by what they are, or by when they were written. The second way passes over every change that was
 * overwritten, so it is for a short page of many entries.
 */
function entriesIn(scope: 'world' | 'player'): AccessPath['view'] {
  const byEntry = `store.${scope}_entries`
  return (query) => {
    const isOfPeriod = ['height', 'time'].some((field) =>
      query.operators(field).some((op) => /^(eq|in|gte?)$/.test(op)),
    )
    const isOfWriting = isOfPeriod || query.sortedBy === 'height' || names(query, 'author')
    if (!isOfWriting || names(query, 'id') || names(query, 'player')) return byEntry
    return async (sql) => {
      const [{ entries, changes }] = await sql.query<{ entries: number; changes: number }>(
        `select coalesce(sum(total), 0)::float8 as entries,
           store.changes_up_to(coalesce($1::bigint, ${ALL_GAMES}), 2147483647)::float8 as changes
         from store.${scope}_entry_totals
         where ($1 is null or game = $1) and ($2::bytea is null or key = $2) and ($3::text is null or key_text = $3)`,
        ['game', 'key', 'keyText'].map((field) => query.value(field) ?? null),
      )
      const passedOver = ((isOfPeriod ? 0 : (query.rows ?? Infinity)) * changes) / entries
      return entries > FEW_ENTRIES && passedOver < entries ? `${byEntry}_by_change` : byEntry
    }
  }
}

export const ACCESS_PATHS: Record<string, AccessPath> = {
  WorldEntry: {
    view: entriesIn('world'),
    fields: {
      ...ENTRY_FIELDS,
      id: idOfForm(
        /^(\d{1,10})-[A-Z]+-([\da-f]{64})$/,
        ([game, digest], { row }) => `${row}.game = ${game} and sha256(${row}.key) = '\\x${digest}'`,
      ),
    },
    totals: { view: 'store.world_entry_totals', fields: KEY_FIELDS },
  },
  PlayerEntry: {
    view: entriesIn('player'),
    fields: {
      ...ENTRY_FIELDS,
      player,
      id: {
        ...idOfForm(
          /^(\d{1,10})-(\w+)-/,
          ([game, address], writing) => `${writing.row}.game = ${game} and ${player.among!([address], writing)}`,
        ),
        // Within one game, ids sort by their players first.
        order: (query) => (query.operators('game').includes('eq') ? ['player', 'id'] : undefined),
      },
    },
    totals: { view: 'store.player_entry_totals', fields: KEY_FIELDS },
  },
  EntryChange: {
    view: () => 'store.entry_changes',
    fields: { ...ENTRY_FIELDS, ...placedBy('position'), player },
    totals: { view: 'store.entry_change_totals', fields: ['game'] },
  },
  AuthorityChange: { view: () => 'store.authority_changes', fields: placedBy('position') },
  Alert: { view: () => 'store.alerts', fields: placedBy('position') },
  GameKey: {
    fields: { id: idOfForm(/^(\d{1,10})-/, ([game], { row }) => `${row}.game_id = '${game}'`) },
  },
}
