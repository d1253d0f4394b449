import type { Sql } from '../../store/sql'
import { STANDING } from './tables'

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
