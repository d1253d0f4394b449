alter table store.entries rename to old_entries;
alter table store.changes rename to old_changes;

-- Every entry that ever held a value. Its value at any block is its last change up to there, so rows never change.
create table store.entry_rows (
  -- Counts up in the order of first changes, and so is the same in every index of one chain.
  id bigint not null,
  game bigint not null,
  -- A hash of game, scope, route and key, which may itself be too long for an index.
  key_id bigint not null,
  height integer not null,
  player_id integer,
  route store.route not null,
  key bytea not null
);

create table store.change_rows (
  entry bigint not null,
  game bigint not null,
  height integer not null,
  position integer not null,
  player_id integer,
  author_id integer,
  -- Indices in the block: of the extrinsic, and of the event that reports a dispatch by the runtime itself.
  extrinsic integer,
  event integer,
  route store.route not null,
  -- These two by their initials.
  operation "char" not null,
  source "char" not null,
  key bytea not null,
  -- A small value stands here, and a large one in store.blobs under its digest.
  value bytea,
  value_digest bytea,
  previous bytea,
  previous_digest bytea
);

insert into store.accounts (text) select distinct player from store.old_entries where player is not null;

-- In steps of store.old_entries.id: entries
insert into store.entry_rows
select id, game, key_id, height, (select id from store.accounts where text = player), route, key
from store.old_entries e where id between $1 and $2 order by e.id;

-- In steps of store.old_changes.height: changes
insert into store.accounts (text)
select author from (select distinct author from store.old_changes where height between $1 and $2) authors
where author is not null and not exists (select from store.accounts where text = author);

insert into store.change_rows
select entry, game, height, position,
  (select id from store.accounts where text = player), (select id from store.accounts where text = author),
  extrinsic, event, route, left(operation::text, 1)::"char", left(source::text, 1)::"char", key,
  case when octet_length(value) < 256 then value end,
  case when octet_length(value) >= 256 then store.keep_blob(value, height, $2) end,
  case when octet_length(previous) < 256 then previous end,
  case when octet_length(previous) >= 256 then store.keep_blob(previous, height, $2) end
from store.old_changes where height between $1 and $2 order by height, position;

-- In one step: the indexes of entries and changes
-- An index that only grows at its end needs no room in its pages.
alter table store.entry_rows add primary key (id) with (fillfactor = 100);
-- With the id, a whole save is read from this index and the changes, with no visit to each entry's page.
create index on store.entry_rows (player_id, game) include (id) where player_id is not null;
create index on store.entry_rows (game) where player_id is null;
alter table store.change_rows add primary key (height, position) with (fillfactor = 100);
create index on store.change_rows (entry, height, position);

-- These two spell the rows out, and look up only what a query reads. To find an account's rows, filter by its id.
create view store.entries as
select id, game, key_id, height, route, (select text from store.accounts where id = player_id) as player, key, player_id
from store.entry_rows;

create view store.changes as
select height, position, entry, game, route,
  case operation when 'S' then 'SET' when 'A' then 'ADD' else 'REMOVE'::store.operation end as operation,
  case source when 'C' then 'CALL' when 'G' then 'GENESIS' else 'STORAGE'::store.source end as source, extrinsic, event,
  (select text from store.accounts where id = player_id) as player,
  (select text from store.accounts where id = author_id) as author, key,
  case when value_digest is null then value else (select bytes from store.blobs where digest = value_digest) end as value,
  case when previous_digest is null then previous else (select bytes from store.blobs where digest = previous_digest) end as previous,
  player_id, author_id, value is not null or value_digest is not null as has_value
from store.change_rows;

-- The views for analysts join the accounts instead, so that a filter by address leads to an index.

create or replace view analytics.entries as
select e.game, player.text as player, e.route::text, e.key, store.text_of(e.key) as key_text, store.int_of(e.key) as key_int,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.height, b.time, author.text as author,
  store.number_of(declared.type, c.value) as value_number, store.data_of(declared.type, c.value) as value_data
from store.entry_rows e
-- Unlike a lateral join, this lets a plan start from either table, so a filter by height uses an index too.
join store.changes c on c.entry = e.id
  and c.height = (select max(height) from store.change_rows where entry = e.id)
  and c.position = (select position from store.change_rows where entry = e.id order by height desc, position desc limit 1)
left join store.accounts player on player.id = e.player_id
left join store.accounts author on author.id = c.author_id
left join store.blocks b on b.height = c.height
cross join lateral (
  select case when e.game in (select store.games_with_manifests())
    then store.declared_type(e.game, e.player_id is null, e.route::text, e.key, 2147483647) end as type
) declared
where c.has_value;

create or replace view analytics.changes as
select store.change_id(c.height, c.position, b.hash) as id, c.height, c.position, b.time, c.game, player.text as player,
  c.route::text, c.key, store.text_of(c.key) as key_text, store.int_of(c.key) as key_int, c.operation::text,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int,
  c.previous, store.text_of(c.previous) as previous_text, store.int_of(c.previous) as previous_int,
  c.source::text, author.text as author, c.height || '-' || c.extrinsic as extrinsic,
  c.height <= (select finalized_height from store.chain) as finalized,
  store.number_of(declared.type, c.value) as value_number, store.data_of(declared.type, c.value) as value_data,
  store.number_of(declared.type, c.previous) as previous_number
from store.changes c
left join store.accounts player on player.id = c.player_id
left join store.accounts author on author.id = c.author_id
left join store.blocks b on b.height = c.height
cross join lateral (
  select case when c.game in (select store.games_with_manifests())
    then store.declared_type(c.game, c.player_id is null, c.route::text, c.key, c.height) end as type
) declared;

create or replace view analytics.entry_versions as
select e.game, player.text as player, e.route::text, e.key, store.text_of(e.key) as key_text, store.int_of(e.key) as key_int,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.height, b.time, author.text as author,
  (select min(n.height) from store.change_rows n where n.entry = c.entry and (n.height, n.position) > (c.height, c.position)) as until_height
from store.entry_rows e
join store.changes c on c.entry = e.id
left join store.accounts player on player.id = e.player_id
left join store.accounts author on author.id = c.author_id
left join store.blocks b on b.height = c.height
where c.has_value;

create or replace view analytics.player_days as
select (b.time at time zone 'UTC')::date as day, c.game, player.text as player, count(*) as changes
from store.change_rows c
join store.accounts player on player.id = c.player_id
join store.blocks b on b.height = c.height
where c.source = 'C'
group by 1, 2, 3;

create or replace view public.game_key as
select k.game || '-' || to_hex(k.key_id) as id, k.game::text as game_id,
  case when k.is_player then 'PLAYER' else 'WORLD' end as scope, k.route::text, k.key, store.text_of(k.key) as key_text,
  k.height as first_height,
  (
    select count(*)::integer from store.entry_rows e
    where e.key_id = k.key_id and e.game = k.game
      and (select has_value from store.changes where entry = e.id order by height desc, position desc limit 1)
  ) as entry_count,
  exists (select from store.scores s where s.key_id = k.key_id and s.size = 4 and s.until = 2147483647) as has_scores
from store.game_keys k;

-- Where one enactment ran within another, the inner one is the nearer cause, and ends first.
create or replace view analytics.enacted_changes as
select distinct on (c.height, c.position, c.game, c.player)
  store.change_id(c.height, c.position, b.hash) as id, c.height, c.position, e.time, c.game, c.player,
  r.system, r.index as referendum, e.motion_id as motion
from public.enactment e
join store.changes c on c.height = e.height and c.event between e.first_event and e.event
join store.blocks b on b.height = c.height
left join public.referendum r on r.id = e.referendum_id
order by c.height, c.position, c.game, c.player, e.event;

drop table store.old_entries, store.old_changes;
