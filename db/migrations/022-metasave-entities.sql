-- The Metasave entities of schema.graphql.

create view public.game as
select game::text as id, game as number, name, registered_by, height as registered_at_height, time as registered_at,
  abandoned, entries::integer as entry_count, players::integer as player_count, changes as change_count
from analytics.games;

create view public.game_key as
select k.game || '-' || to_hex(k.key_id) as id, k.game::text as game_id,
  case when k.is_player then 'PLAYER' else 'WORLD' end as scope, k.route::text, k.key, store.text_of(k.key) as key_text,
  k.height as first_height,
  (
    select count(*)::integer from store.entries e
    where e.key_id = k.key_id and e.game = k.game
      and (select value is not null from store.changes where entry = e.id order by height desc, position desc limit 1)
  ) as entry_count,
  exists (select from store.scores s where s.key_id = k.key_id and s.until = 2147483647) as has_scores
from store.game_keys k;

create view public.authority as
select game || '-' || account as id, game::text as game_id, account, access, author as granted_by, height, time
from analytics.authorities;

create view public.authority_change as
select store.change_id(p.height, p.position, b.hash) as id, p.game::text as game_id, p.account, p.access::text,
  p.source::text, p.author, p.height || '-' || p.extrinsic as extrinsic, p.alert, p.height, b.time
from store.permission_changes p
left join store.blocks b on b.height = p.height;

create view public.alert as
select id, game_id, alert as kind, account, author, extrinsic, height, time
from public.authority_change
where alert is not null;

create view public.world_entry as
select game || '-' || route || '-' || encode(sha256(key), 'hex') as id, game, route, key, key_text, value, value_text,
  value_int, author, height, time
from analytics.entries
where player is null;

create view public.player_entry as
select game || '-' || player || '-' || route || '-' || encode(sha256(key), 'hex') as id, game, player, route, key,
  key_text, value, value_text, value_int, author, height, time
from analytics.entries
where player is not null;

create view public.entry_change as
select id, game, player, route, key, key_text, operation, value, value_text, value_int, previous, source, author,
  extrinsic, height, position, time
from analytics.changes;
