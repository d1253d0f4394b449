create schema store;
comment on schema store is 'Private tables, which any version may change. Query the schema analytics.';

create schema analytics;
comment on schema analytics is 'Views for analysts. Later versions only add to them.';

create table store.migrations (
  name text primary key,
  version text not null,
  applied_at timestamptz not null default now()
);

-- The last block of every step that was written: the places that a rewind can go back to.
create table store.steps (
  height integer primary key,
  hash text not null
);

-- The tables of @subsquid/typeorm-store, as Subsquid's tools expect them.
create schema squid_processor;

create table squid_processor.status (
  id integer primary key,
  height integer not null,
  hash text default '0x',
  nonce integer default 0
);
insert into squid_processor.status (id, height) values (0, -1);

create table squid_processor.hot_block (
  height integer primary key,
  hash text not null
);

-- With no reference to hot_block, so that the log outlives finality and a rewind can undo final steps too.
create table squid_processor.hot_change_log (
  block_height integer not null,
  index integer not null,
  change jsonb not null,
  primary key (block_height, index)
);
