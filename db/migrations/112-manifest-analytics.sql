-- Those that ever had one, or a stand-in. It spares the rows of all other games a look-up each.
create function store.games_with_manifests() returns setof bigint
language sql stable parallel safe security definer rows 20
begin atomic
  with recursive games (game) as (
    select min(game) from store.manifests
    union all
    select (select min(m.game) from store.manifests m where m.game > games.game) from games where game is not null
  )
  select game from games where game is not null;
end;

-- An entry's type at the end of a block. Null where its key is undeclared.
create function store.declared_type(of_game bigint, is_world boolean, route text, key bytea, at_height bigint) returns jsonb
language plpgsql stable strict parallel safe security definer set search_path = pg_catalog, pg_temp
as $$
declare
  -- No declared key is longer than 256 bytes.
  wanted constant text := case when is_world then 'W' else 'P' end || left(route, 1) || encode(substr(key, 1, 257), 'hex');
  holding constant integer := store.manifest_height(of_game, at_height);
begin
  if is_world and route = 'INTERNAL' and key = '$manifest' then
    return null;
  end if;
  return (
    select m.keys #> array[(found.place - 1)::text, 'type']
    from store.manifests m
    cross join lateral (
      select place from string_to_table(m.patterns, ' ') with ordinality patterns (pattern, place)
      where wanted like pattern
      -- An exact key, then the longer start, then one with a route.
      order by right(pattern, 1) = '%', length(pattern) desc, substr(pattern, 2, 1) = '_' limit 1
    ) found
    where m.game = of_game and m.height = holding
  );
end
$$;

-- In each of these, `declared` is worked out only by a query that reads one of the columns made from it.

create or replace view analytics.entries as
select e.game, e.player, e.route::text, e.key, store.text_of(e.key) as key_text, store.int_of(e.key) as key_int,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.height, b.time, c.author,
  store.number_of(declared.type, c.value) as value_number, store.data_of(declared.type, c.value) as value_data
from store.entries e
-- Unlike a lateral join, this lets a plan start from either table, so a filter by height uses an index too.
join store.changes c on c.entry = e.id
  and c.height = (select max(height) from store.changes where entry = e.id)
  and c.position = (select position from store.changes where entry = e.id order by height desc, position desc limit 1)
left join store.blocks b on b.height = c.height
cross join lateral (
  select case when e.game in (select store.games_with_manifests())
    then store.declared_type(e.game, e.player is null, e.route::text, e.key, 2147483647) end as type
) declared
where c.value is not null;

create or replace view analytics.changes as
select store.change_id(c.height, c.position, b.hash) as id, c.height, c.position, b.time, c.game, c.player, c.route::text,
  c.key, store.text_of(c.key) as key_text, store.int_of(c.key) as key_int, c.operation::text,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int,
  c.previous, store.text_of(c.previous) as previous_text, store.int_of(c.previous) as previous_int,
  c.source::text, c.author, c.height || '-' || c.extrinsic as extrinsic,
  c.height <= (select finalized_height from store.chain) as finalized,
  store.number_of(declared.type, c.value) as value_number, store.data_of(declared.type, c.value) as value_data,
  store.number_of(declared.type, c.previous) as previous_number
from store.changes c
left join store.blocks b on b.height = c.height
cross join lateral (
  select case when c.game in (select store.games_with_manifests())
    then store.declared_type(c.game, c.player is null, c.route::text, c.key, c.height) end as type
) declared;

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
  where height <= at_height and coalesce(until_height, 2147483647) > least(at_height, 2147483646);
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
  where height <= (select max(height) from analytics.blocks where time <= moment or height = 0)
    and coalesce(until_height, 2147483647) > (select max(height) from analytics.blocks where time <= moment or height = 0);
end;

create view analytics.declared_keys as
select g.game, k.scope, k.route, k.key, k.type, k.unit, k.better, k.description, m.height < 0 as stands_in
from store.games_with_manifests() g (game)
cross join lateral (
  select * from store.manifests where game = g.game and height = (select store.manifest_height(g.game, 2147483647)) limit 1
) m
cross join lateral jsonb_to_recordset(m.keys) k (scope text, route text, key text, type jsonb, unit text, better text, description text);

comment on view analytics.declared_keys is 'What the games'' manifests say at the best block.';
comment on column analytics.declared_keys.game is 'The game''s id.';
comment on column analytics.declared_keys.scope is 'WORLD or PLAYER.';
comment on column analytics.declared_keys.route is 'EXTERNAL or INTERNAL. Null: both.';
comment on column analytics.declared_keys.key is 'As text. One that ends in * stands for all with that start.';
comment on column analytics.declared_keys.type is 'As the manifest writes it.';
comment on column analytics.declared_keys.unit is 'In the game''s own words.';
comment on column analytics.declared_keys.better is 'HIGHER or LOWER. Unless the manifest gives it: HIGHER for a number, or null.';
comment on column analytics.declared_keys.description is 'In the game''s own words.';
comment on column analytics.declared_keys.stands_in is 'It comes from the configuration file, since the chain has no valid manifest.';

comment on column analytics.entries.value_number is
  'The value, where its declared type is a number and it fits. An undeclared key has its value_int.';
comment on column analytics.entries.value_data is
  'The value by the game''s manifest. Null where the key is undeclared or the value does not fit.';
comment on column analytics.changes.value_number is
  'The value, where its declared type is a number and it fits. An undeclared key has its value_int.';
comment on column analytics.changes.value_data is
  'The value by the game''s manifest at the end of this block. Null where the key is undeclared or the value does not fit.';
comment on column analytics.changes.previous_number is 'The previous value, by the same manifest as value_number.';
