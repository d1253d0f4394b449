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

-- For the next two migrations, which then drop it. A transaction's old versions of a row stay in the way of each later
-- look-up, so a blob that many rows share is updated once in a step, with the step's end.
create function store.keep_blob(blob bytea, at_height integer, step_end integer) returns bytea
language plpgsql
as $$
declare
  its_digest constant bytea := sha256(blob);
begin
  insert into store.blobs as kept values (at_height, step_end, its_digest, blob)
  on conflict (digest) do update set height = least(kept.height, at_height), last_height = greatest(kept.last_height, step_end)
  where at_height not between kept.height and kept.last_height;
  return its_digest;
end
$$;
