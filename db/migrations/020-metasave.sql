create type store.route as enum ('EXTERNAL', 'INTERNAL');
create type store.access as enum ('EXTERNAL', 'INTERNAL_EXTERNAL');
create type store.operation as enum ('SET', 'ADD', 'REMOVE');
create type store.source as enum ('CALL', 'GENESIS', 'STORAGE');

-- Every entry that ever held a value. Its value at any block is its last change up to there, so rows never change.
create table store.entries (
  -- Counts up in the order of first changes, and so is the same in every index of one chain.
  id bigint primary key,
  game bigint not null,
  -- A hash of game, scope, route and key, which may itself be too long for an index.
  key_id bigint not null,
  height integer not null,
  route store.route not null,
  player text collate "C",
  key bytea not null
);
-- With the id, a whole save is read from this index and the changes, with no visit to each entry's page.
create index on store.entries (player, game) include (id) where player is not null;
create index on store.entries (game) where player is null;

create table store.changes (
  height integer not null,
  position integer not null,
  entry bigint not null,
  game bigint not null,
  route store.route not null,
  operation store.operation not null,
  source store.source not null,
  -- Indices in the block: of the extrinsic, and of the event that reports a dispatch by the runtime itself.
  extrinsic integer,
  event integer,
  player text collate "C",
  author text collate "C",
  key bytea not null,
  value bytea,
  previous bytea,
  primary key (height, position)
);
create index on store.changes (entry, height, position);

create table store.orphaned_changes (
  block_hash text collate "C" not null references store.orphaned_blocks on delete cascade,
  like store.changes,
  primary key (block_hash, position)
);

-- A player's int32 from block `height` up to, but not at, block `until`, which is 2147483647 while it stands.
create table store.scores (
  entry bigint not null,
  key_id bigint not null,
  score integer not null,
  height integer not null,
  until integer not null
);
create index on store.scores (entry, until);

-- Draws each leaderboard in a plane, heights along x and scores along y, so that a spatial index finds the top scores
-- of any past block as the lines nearest to a point. Parts of the key's hash keep boards apart within 53 bits.
create function store.score_point(key_id bigint, height integer, score integer) returns point
language sql immutable parallel safe
return point((key_id & 1048575) * 4294967296 + height, ((key_id >> 20) & 262143) * 8589934592 + score);

create table store.permission_changes (
  height integer not null,
  position integer not null,
  game bigint not null,
  account text collate "C" not null,
  -- Null: revoked.
  access store.access,
  source store.source not null,
  author text collate "C",
  extrinsic integer,
  event integer,
  -- The game had no authority before this grant.
  is_registration boolean not null,
  alert text,
  primary key (height, position)
);
create index on store.permission_changes (game, account, height, position);
create index on store.permission_changes (account);
create index on store.permission_changes (author);

create table store.games (game bigint primary key, height integer not null);
create table store.game_names (game bigint primary key, name text not null);

-- Running totals, with a row for each step of the indexer that changed the game.
create table store.game_totals (
  game bigint not null,
  height integer not null,
  entries bigint not null,
  players bigint not null,
  changes bigint not null,
  primary key (game, height)
);

create table store.game_keys (
  game bigint not null,
  key_id bigint not null,
  height integer not null,
  is_player boolean not null,
  route store.route not null,
  key bytea not null,
  primary key (game, key_id)
);
create index on store.game_keys (height);

create view store.permissions as
select * from (
  select distinct on (game, account) * from store.permission_changes order by game, account, height desc, position desc
) latest
where access is not null;

create function store.change_id(height integer, place integer, block_hash text) returns text
language sql immutable parallel safe
return lpad(height::text, 10, '0') || '-' || lpad(place::text, 8, '0') || '-' || substr(block_hash, 3, 16);

-- Null where the bytes are not UTF-8 or hold a NUL, which PostgreSQL's text cannot.
create function store.text_of(bytes bytea) returns text
language sql stable parallel safe
return case when encode(bytes, 'hex') ~ ('^(?:0[1-9a-f]|[1-7].|(?:c[2-9a-f]|d.)[89ab].'
  || '|(?:e0[ab].|e[1-9abcef][89ab].|ed[89].)[89ab].|(?:f0[9ab].|f[1-3][89ab].|f48.)[89ab].[89ab].)*$')
  then convert_from(bytes, 'UTF8') end;

create function store.int_of(bytes bytea) returns integer
language sql immutable parallel safe
return case when octet_length(bytes) = 4
  then get_byte(bytes, 0) | (get_byte(bytes, 1) << 8) | (get_byte(bytes, 2) << 16) | (get_byte(bytes, 3) << 24) end;
