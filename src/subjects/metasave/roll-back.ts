import type { Sql } from '../../store/sql'
import { ALL_GAMES } from './running-counts'
import { STANDING } from './tables'

/** 1 where the entry `e` holds a value after its last change that meets the condition, and otherwise 0. */
const holds = (condition: string) => `coalesce((
  select has_value::integer from store.changes where entry = e.id and ${condition} order by height desc, position desc limit 1
), 0)`

/** One statement, so that each part still sees the rows that another removes. */
export async function rollBack(sql: Sql, keptHeight: number): Promise<void> {
  await sql.query(
    `with undone as (
       delete from store.change_rows where height > $1 returning entry
     ), orphaned as (
       insert into store.orphaned_changes
       select b.hash, c.height, position, entry, game, route, operation, source, extrinsic, event, player, author, key, value, previous
       from store.changes c
       join store.blocks b on b.height = c.height
       join store.orphaned_blocks o on o.hash = b.hash
       where c.height > $1
     ), touched as (
       select array(select distinct entry from undone) as entries
     ), entries as (
       delete from store.entry_rows where id = any((select entries from touched)::bigint[]) and height > $1
     ), later_scores as (
       delete from store.scores where entry = any((select entries from touched)::bigint[]) and until > $1 and height > $1
     ), ended_scores as (
       update store.scores set until = ${STANDING}
       where entry = any((select entries from touched)::bigint[]) and until > $1 and height <= $1
     ), score_counts as (
       delete from store.score_counts where height > $1
         and key_id = any(array(select distinct key_id from store.entries where id = any((select entries from touched)::bigint[])))
     ), permissions as (
       delete from store.permission_changes where height > $1
     ), manifests as (
       delete from store.manifests where height > $1
     ), proof_levels as (
       delete from store.proof_levels where height > $1
     ), keys as (
       delete from store.game_keys where height > $1
     ), key_counts as (
       update store.game_keys k set entries = k.entries - lost.count
       from (
         select game, key_id, sum(${holds('true')} - ${holds('height <= $1')}) as count
         from store.entry_rows e where $1 >= 0 and id = any((select entries from touched)::bigint[]) group by game, key_id
       ) lost
       where k.game = lost.game and k.key_id = lost.key_id and k.height <= $1 and lost.count <> 0
     ), counted as (
       select array(select game from store.games) || ${ALL_GAMES}::bigint as games
     ), change_counts as (
       delete from store.change_counts where game = any((select games from counted)::bigint[]) and height > $1
     ), parted_counts as (
       -- The rows that a migration made do not end where the indexer's steps do.
       update store.change_counts set heights = heights[:width_bucket($1, heights)], gained = gained[:width_bucket($1, heights)]
       where ctid = any(array(
         select last.ctid from counted, unnest(games) wanted, lateral (
           select ctid, heights from store.change_counts where game = wanted and height <= $1 order by height desc limit 1
         ) last where heights[cardinality(heights)] > $1
       ))
     ), totals as (
       delete from store.game_totals where game = any(array(select game from store.games)) and height > $1
     )
     delete from store.games where height > $1`,
    [keptHeight],
  )
}

/** A client that slept through a fork has its changes taken back, and a filter must still find them. */
export async function respellOrphans(sql: Sql): Promise<void> {
  await sql.query(
    'update store.orphaned_changes set player = analytics.address(player), author = analytics.address(author)',
  )
}
