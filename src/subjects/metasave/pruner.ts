import type { Pruner } from '../../subject'

const PIECE_CHANGES = 500

interface Piece {
  /** The height and position of the last change that was looked at. */
  last: [number, number] | null
  seen: number
  rows: number
  blobs: Buffer[]
  heights: number[]
}

/**
 * Each change makes the earlier ones to its entry needless. So the work follows the blocks that go, and what stays below
 * the first block is the state before it. A removal stays too, without its large value, for its entry keeps its id.
 */
const PIECE = `with page as materialized (
    select ctid as place, entry, game, height, position, value is null and value_digest is null as is_removal, previous_digest
    from store.change_rows where (height, position) > ($1, $2) and height < $3 order by height, position limit ${PIECE_CHANGES}
  ), latest as materialized (
    select distinct on (entry) * from page order by entry, height desc, position desc
  ), changes as (
    delete from store.change_rows where ctid = any(array(
      select earlier.ctid from latest cross join lateral (
        select ctid from store.change_rows
        where entry = latest.entry and (height, position) < (latest.height, latest.position) offset 0
      ) earlier
    )) returning height, value_digest, previous_digest
  ), removals as (
    update store.change_rows set previous_digest = null
    where ctid = any(array(select place from latest where is_removal and previous_digest is not null))
  ), scores as (
    delete from store.scores where ctid = any(array(
      select ended.ctid from latest cross join lateral (
        select ctid from store.scores where entry = latest.entry and until <= latest.height offset 0
      ) ended
    )) returning key_id, size
  ), score_counts as (
    delete from store.score_counts where ctid = any(array(
      select earlier.ctid from (select distinct key_id, size from scores) board, unnest('{true, false}'::boolean[]) kind,
      lateral (
        select ctid from store.score_counts
        where key_id = board.key_id and size = board.size and is_finite = kind and height < (
          select max(height) from store.score_counts
          where key_id = board.key_id and size = board.size and is_finite = kind and height < $3
        ) offset 0
      ) earlier
    ))
  ), change_counts as (
    delete from store.change_counts where ctid = any(array(
      select earlier.ctid from (
        select coalesce(game, -1) as game, max(height) as height from page group by rollup (game)
      ) changed cross join lateral (
        select ctid from store.change_counts
        where game = changed.game and height < (
          select max(height) from store.change_counts where game = changed.game and height <= changed.height
        ) offset 0
      ) earlier
    ))
  ), totals as (
    delete from store.game_totals where ctid = any(array(
      select earlier.ctid from (select game, max(height) as height from page group by game) changed cross join lateral (
        select ctid from store.game_totals
        where game = changed.game and height < (
          select max(height) from store.game_totals where game = changed.game and height <= changed.height
        ) offset 0
      ) earlier
    ))
  )
  select (select array[height, position] from page order by height desc, position desc limit 1) as last,
    (select count(*)::integer from page) as seen,
    ((select count(*) from changes) + (select count(*) from scores))::integer as rows,
    array(select distinct height from changes) as heights,
    array(
      select digest from (
        select value_digest from changes union select previous_digest from changes
        union select previous_digest from latest where is_removal
      ) released (digest) where digest is not null
    ) as blobs`

/** Permissions and manifests are few, and keep all their history. */
export const pruner: Pruner = {
  sweep(from, to) {
    let after = [from, -1]
    return async (sql) => {
      const [{ last, seen, ...removed }] = await sql.query<Piece>(PIECE, [...after, to])
      after = last ?? after
      return { ...removed, isLast: seen < PIECE_CHANGES }
    }
  },
  needsBlock: `(select true from store.change_rows where height = b.height limit 1) is not null
    or (select true from store.permission_changes where height = b.height limit 1) is not null`,
  needsBlob: `(select true from store.change_rows where value_digest = b.digest limit 1) is not null
    or (select true from store.change_rows where previous_digest = b.digest limit 1) is not null`,
}
