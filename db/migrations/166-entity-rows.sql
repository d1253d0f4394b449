-- What the generated queries read: the entities' columns, and beside them the ids that indexes hold.
-- Each subject's access-paths.ts says how a condition on a field reaches those.

-- They are marked immutable so that the planner sees the ids, and can tell a rare one from a common one. So call them
-- only in a statement that is planned anew each time, in a transaction with one snapshot.
create function store.account_ids(addresses text[]) returns integer[]
language sql immutable parallel safe
return array(select id from store.accounts where text = any(addresses));

create function store.name_ids(wanted text[]) returns integer[]
language sql immutable parallel safe
return array(select id from store.names where text = any(wanted));

create function store.key_ids(keys bytea[]) returns bigint[]
language sql immutable parallel safe
return array(
  select key_id from unnest(keys) wanted
  cross join lateral (select key_id from store.game_keys where substr(key, 1, 64) = substr(wanted, 1, 64) and key = wanted offset 0) k
);

-- The entries that hold a value, found by what they are.
create view store.held_entries as
select e.game, e.player_id, e.key_id, e.route::text, e.key, store.text_of(e.key) as key_text,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.author, c.author_id, c.height,
  (select time from store.blocks where height = c.height) as time
from store.entry_rows e
cross join lateral (select * from store.changes where entry = e.id order by height desc, position desc limit 1) c
where c.has_value;

-- The same, found by their last changes.
create view store.standing_changes as
select c.game, c.player_id, e.key_id, c.route::text, c.key, store.text_of(c.key) as key_text,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.author, c.author_id, c.height, b.time,
  c.player
from store.changes c
left join store.entry_rows e on e.id = c.entry
left join store.blocks b on b.height = c.height
-- As a join, the planner would expect hardly any row to pass, and read them all.
where c.has_value and not exists (
  select from store.change_rows where entry = c.entry and (height, position) > (c.height, c.position) offset 0
);

create view store.world_entries as
select game || '-' || route || '-' || encode(sha256(key), 'hex') as id, * from store.held_entries where player_id is null;

create view store.world_entries_by_change as
select game || '-' || route || '-' || encode(sha256(key), 'hex') as id, * from store.standing_changes where player_id is null;

create view store.player_entries as
select game || '-' || a.text || '-' || route || '-' || encode(sha256(key), 'hex') as id, a.text as player, e.*
from store.held_entries e join store.accounts a on a.id = player_id where player_id is not null;

create view store.player_entries_by_change as
select game || '-' || player || '-' || route || '-' || encode(sha256(key), 'hex') as id, *
from store.standing_changes where player_id is not null;

create view store.world_entry_totals as
select game, key_id, route::text, key, store.text_of(key) as key_text, entries as total from store.game_keys where not is_player;

create view store.player_entry_totals as
select game, key_id, route::text, key, store.text_of(key) as key_text, entries as total from store.game_keys where is_player;

create view store.entry_changes as
select store.change_id(c.height, c.position, b.hash) as id, c.game, player.text as player, c.route::text, c.key,
  store.text_of(c.key) as key_text, c.operation::text, c.value, store.text_of(c.value) as value_text,
  store.int_of(c.value) as value_int, c.previous, c.source::text, author.text as author,
  c.height || '-' || c.extrinsic as extrinsic, c.height, c.position, b.time, c.player_id, c.author_id, e.key_id
from store.changes c
left join store.entry_rows e on e.id = c.entry
left join store.accounts player on player.id = c.player_id
left join store.accounts author on author.id = c.author_id
left join store.blocks b on b.height = c.height;

create view store.entry_change_totals as
select g.game, store.changes_up_to(g.game, 2147483647) - store.changes_up_to(g.game, first_height - 1) as total
from store.games g, store.chain;

create view store.authority_changes as
select store.change_id(p.height, p.position, b.hash) as id, p.game::text as game_id, p.account, p.access::text,
  p.source::text, p.author, p.height || '-' || p.extrinsic as extrinsic, p.alert, p.height, b.time, p.position
from store.permission_changes p
left join store.blocks b on b.height = p.height;

create view store.alerts as
select id, game_id, alert as kind, account, author, extrinsic, height, time, position
from store.authority_changes where alert is not null;

create or replace view public.world_entry as
select id, game, route, key, key_text, value, value_text, value_int, author, height, time from store.world_entries;

create or replace view public.entry_change as
select id, game, player, route, key, key_text, operation, value, value_text, value_int, previous, source, author,
  extrinsic, height, position, time
from store.entry_changes;
