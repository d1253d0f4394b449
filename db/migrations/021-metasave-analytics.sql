create view analytics.entries as
select e.game, e.player, e.route::text, e.key, store.text_of(e.key) as key_text, store.int_of(e.key) as key_int,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.height, b.time, c.author
from store.entries e
-- Unlike a lateral join, this lets a plan start from either table, so a filter by height uses an index too.
join store.changes c on c.entry = e.id
  and c.height = (select max(height) from store.changes where entry = e.id)
  and c.position = (select position from store.changes where entry = e.id order by height desc, position desc limit 1)
left join store.blocks b on b.height = c.height
where c.value is not null;
comment on view analytics.entries is 'World and player data at the best block. For another block, use entries_at.';

create view analytics.changes as
select store.change_id(c.height, c.position, b.hash) as id, c.height, c.position, b.time, c.game, c.player, c.route::text,
  c.key, store.text_of(c.key) as key_text, store.int_of(c.key) as key_int, c.operation::text,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int,
  c.previous, store.text_of(c.previous) as previous_text, store.int_of(c.previous) as previous_int,
  c.source::text, c.author, c.height || '-' || c.extrinsic as extrinsic,
  c.height <= (select finalized_height from store.chain) as finalized
from store.changes c
left join store.blocks b on b.height = c.height;
comment on view analytics.changes is 'Every write to an entry, in the order of height and position.';

create view analytics.player_days as
select (b.time at time zone 'UTC')::date as day, c.game, c.player, count(*) as changes
from store.changes c
join store.blocks b on b.height = c.height
where c.player is not null and c.source = 'CALL'
group by 1, 2, 3;
comment on view analytics.player_days is 'Who played which game on which day. It counts calls only: a migration is not play.';

create view analytics.authority_changes as
select p.height, p.position, b.time, p.game, p.account, p.access::text, p.source::text, p.author,
  p.height || '-' || p.extrinsic as extrinsic, p.alert
from store.permission_changes p
left join store.blocks b on b.height = p.height;
comment on view analytics.authority_changes is 'Every permission granted or revoked.';

create view analytics.authorities as
select p.game, p.account, p.access::text, p.height, b.time, p.author
from store.permissions p
left join store.blocks b on b.height = p.height;
comment on view analytics.authorities is 'Who may write to which game, at the best block.';

create view analytics.games as
select g.game, n.name, r.account as registered_by, r.height, b.time,
  not exists (select from store.permissions p where p.game = g.game) as abandoned, t.entries, t.players, t.changes
from store.games g
left join store.game_names n on n.game = g.game
left join lateral (
  select * from store.permission_changes where game = g.game and is_registration order by height desc, position desc limit 1
) r on true
left join store.blocks b on b.height = r.height
left join lateral (select * from store.game_totals where game = g.game order by height desc limit 1) t on true;
comment on view analytics.games is 'Every game that ever had an authority or data, with its latest registration.';

-- The functions read through this view and not from the tables, so that they need no rights beyond the caller's.
create view analytics.entry_versions as
select e.game, e.player, e.route::text, e.key, store.text_of(e.key) as key_text, store.int_of(e.key) as key_int,
  c.value, store.text_of(c.value) as value_text, store.int_of(c.value) as value_int, c.height, b.time, c.author,
  (select min(n.height) from store.changes n where n.entry = c.entry and (n.height, n.position) > (c.height, c.position)) as until_height
from store.entries e
join store.changes c on c.entry = e.id
left join store.blocks b on b.height = c.height
where c.value is not null;
comment on view analytics.entry_versions is 'Every value that an entry has held, with the blocks between which it held it.';

create function analytics.entries_at(at_height bigint) returns setof analytics.entries
language sql stable
begin atomic
  select game, player, route, key, key_text, key_int, value, value_text, value_int, height, time, author
  from analytics.entry_versions
  where height <= at_height and coalesce(until_height, 2147483647) > least(at_height, 2147483646);
end;
comment on function analytics.entries_at(bigint) is 'The entries as they were after the block of this height.';

create function analytics.entries_at(moment timestamptz) returns setof analytics.entries
language sql stable
begin atomic
  select game, player, route, key, key_text, key_int, value, value_text, value_int, height, time, author
  from analytics.entry_versions
  where height <= (select max(height) from analytics.blocks where time <= moment or height = 0)
    and coalesce(until_height, 2147483647) > (select max(height) from analytics.blocks where time <= moment or height = 0);
end;
comment on function analytics.entries_at(timestamptz) is 'The entries as they were after the last block at or before this moment.';

-- These views share their columns' names, and each name means the same in all of them.
do $$
declare
  commented record;
begin
  for commented in
    select attrelid::regclass as view, attname, meaning
    from pg_attribute
    join (values
      ('id', 'The same as in the API.'),
      ('game', 'The game''s id.'),
      ('name', 'From the configuration file.'),
      ('player', 'Null for world data.'),
      ('account', 'The authority.'),
      ('route', 'EXTERNAL or INTERNAL.'),
      ('access', 'EXTERNAL or INTERNAL_EXTERNAL. Null: revoked.'),
      ('key', 'The key''s bytes.'),
      ('key_text', 'The key, where it is UTF-8 with no NUL.'),
      ('key_int', 'The key, where it is four bytes: little-endian, signed.'),
      ('value', 'The value''s bytes. Null: removed.'),
      ('value_text', 'The value, where it is UTF-8 with no NUL.'),
      ('value_int', 'The value, where it is four bytes: little-endian, signed.'),
      ('previous', 'The bytes before the change. Null: there was no entry.'),
      ('previous_text', 'The previous value, where it is UTF-8 with no NUL.'),
      ('previous_int', 'The previous value, where it is four bytes: little-endian, signed.'),
      ('operation', 'SET, ADD or REMOVE. The value of an ADD is the sum.'),
      ('source', 'CALL, GENESIS, or STORAGE where no Metasave call explains the change.'),
      ('height', 'The block in which it was written.'),
      ('until_height', 'The block that replaced or removed the value. Null while it stands.'),
      ('position', 'Its place in the block, from 0.'),
      ('time', 'The time of that block. Null at genesis.'),
      ('day', 'In UTC.'),
      ('author', 'The authority on whose behalf the call ran.'),
      ('extrinsic', 'HEIGHT-INDEX.'),
      ('finalized', 'False while a fork may still undo it.'),
      ('alert', 'ACCESS_ESCALATED, SUPERIOR_REMOVED, GAME_TAKEN_OVER or null.'),
      ('registered_by', 'The first authority since the game last had none.'),
      ('abandoned', 'The game has no authority, so anyone may register it.'),
      ('entries', 'How many entries hold a value.'),
      ('players', 'How many players have data.'),
      ('changes', 'How many writes to entries.')
    ) meanings (name, meaning) on name = attname
    where attrelid = any (array['analytics.entries', 'analytics.changes', 'analytics.player_days', 'analytics.games',
      'analytics.authority_changes', 'analytics.authorities', 'analytics.entry_versions']::regclass[])
  loop
    execute format('comment on column %s.%I is %L', commented.view, commented.attname, commented.meaning);
  end loop;
end
$$;
