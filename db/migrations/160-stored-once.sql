-- What many rows would repeat stands here once. Accounts and names are never changed or removed, so their ids may be cached.
create table store.accounts (
  id integer generated always as identity primary key,
  text text collate "C" not null unique
);

-- Of calls, and the templates of arguments.
create table store.names (
  id integer generated always as identity primary key,
  text text collate "C" not null unique
);

-- Values and arguments of 256 bytes or more.
create table store.blobs (
  -- No row below this block refers to it, and none above `last_height`.
  height integer not null,
  last_height integer not null,
  -- SHA-256
  digest bytea primary key,
  bytes bytea not null
);
create index on store.blobs (height);

-- For the migrations that follow, like all that is in pg_temp.
create function pg_temp.keep_blob(blob bytea, at_height integer) returns bytea
language sql
as $$
  insert into store.blobs as kept values (at_height, at_height, sha256(blob), blob)
  on conflict (digest) do update set height = least(kept.height, at_height), last_height = greatest(kept.last_height, at_height)
  returning digest
$$;
