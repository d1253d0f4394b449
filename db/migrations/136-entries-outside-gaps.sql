create or replace function analytics.entries_at(at_height bigint) returns setof analytics.entries
language sql stable
begin atomic
  select game, player, route, key, key_text, key_int, value, value_text, value_int, height, time, author,
    store.number_of(declared.type, value), store.data_of(declared.type, value)
  from analytics.entry_versions v
  cross join lateral (
    select case when v.game in (select store.games_with_manifests())
      then store.declared_type(v.game, v.player is null, v.route, v.key, at_height) end as type
  ) declared
  where store.require_known_state(at_height) and store.require_outside_gaps(at_height)
    and height <= at_height and coalesce(until_height, 2147483647) > least(at_height, 2147483646);
end;

create or replace function analytics.entries_at(moment timestamptz) returns setof analytics.entries
language sql stable
begin atomic
  select game, player, route, key, key_text, key_int, value, value_text, value_int, height, time, author,
    store.number_of(declared.type, value), store.data_of(declared.type, value)
  from analytics.entry_versions v
  cross join lateral (
    select case when v.game in (select store.games_with_manifests())
      then store.declared_type(v.game, v.player is null, v.route, v.key,
        (select max(height) from analytics.blocks where time <= moment or height = 0)) end as type
  ) declared
  where store.require_known_state(moment) and store.require_outside_gaps(moment)
    and height <= (select max(height) from analytics.blocks where time <= moment or height = 0)
    and coalesce(until_height, 2147483647) > (select max(height) from analytics.blocks where time <= moment or height = 0);
end;

comment on view analytics.entry_versions is 'Every value that an entry has held, with the blocks between which it held it. A span says nothing of the blocks in gaps.';
