-- A game's manifest as each block that wrote it left it. No other row depends on it, so publishing one rewrites nothing.
create table store.manifests (
  game bigint not null,
  -- -1: the configuration's, which stands in where the chain has none.
  height integer not null,
  -- Of its bytes. Null where the block removed it.
  digest text collate "C",
  name text,
  description text,
  -- Null where it counts as none.
  keys jsonb,
  -- For each of the keys, parted by spaces: a LIKE pattern over the initials of scope and route, and the key in hex.
  patterns text collate "C",
  problem text,
  primary key (game, height)
);
create index on store.manifests (height);
-- Compression would be most of what a large manifest costs, both to write and for each row of a view.
alter table store.manifests alter keys set storage external, alter patterns set storage external;

-- The height of the row that holds for a game at the end of a block. There may be no row at -1.
-- Here and elsewhere, the definer's rights let an analyst's query of a view reach the schema store.
create function store.manifest_height(of_game bigint, at_height bigint) returns integer
language plpgsql stable strict parallel safe security definer set search_path = pg_catalog, pg_temp
as $$
begin
  return coalesce((
    select case when keys is not null then height end from store.manifests
    where game = of_game and height <= at_height order by height desc limit 1
  ), -1);
end
$$;

create or replace view analytics.games as
select g.game,
  coalesce(n.name, (
    select m.name from store.manifests m
    where m.game = g.game and m.height = (select store.manifest_height(g.game, 2147483647))
  )) as name,
  r.account as registered_by, r.height, b.time,
  not exists (select from store.permissions p where p.game = g.game) as abandoned, t.entries, t.players, t.changes
from store.games g
left join store.game_names n on n.game = g.game
left join lateral (
  select * from store.permission_changes where game = g.game and is_registration order by height desc, position desc limit 1
) r on true
left join store.blocks b on b.height = r.height
left join lateral (select * from store.game_totals where game = g.game order by height desc limit 1) t on true;
comment on column analytics.games.name is 'From the configuration file, or else from the game''s manifest.';
