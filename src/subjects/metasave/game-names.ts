import type { Sql } from '../../store/sql'

/** Replaces all names with those of the configuration. */
export async function writeGameNames(sql: Sql, names: Map<number, string>): Promise<void> {
  await sql.query(
    `with dropped as (delete from store.game_names where game <> all($1::bigint[]))
     insert into store.game_names select * from unnest($1::bigint[], $2::text[])
     on conflict (game) do update set name = excluded.name`,
    [[...names.keys()], [...names.values()]],
  )
}
