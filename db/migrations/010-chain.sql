create table store.chain (
  is_only_row boolean primary key default true check (is_only_row),
  name text not null,
  genesis_hash text not null,
  ss58_prefix integer not null,
  token_symbol text,
  token_decimals integer,
  max_value_size integer,
  first_height integer,
  finalized_height integer,
  -- The node's best height, as the indexer last heard it.
  chain_height integer,
  is_repair_requested boolean not null default false
);

-- The best chain alone.
create table store.blocks (
  height integer primary key,
  hash text collate "C" not null,
  time timestamptz,
  spec_version integer not null
);

-- Kept for a while, so that a client that slept through a fork is still told of it.
create table store.orphaned_blocks (
  hash text collate "C" primary key,
  parent_hash text collate "C" not null,
  height integer not null,
  time timestamptz,
  orphaned_at timestamptz not null default now()
);
create index on store.orphaned_blocks (orphaned_at);

create view analytics.chain as
select name, token_symbol as token, token_decimals as decimals, ss58_prefix as prefix, genesis_hash, first_height,
  (select max(height) from store.blocks) as best_height, finalized_height
from store.chain;
comment on view analytics.chain is 'The indexed chain, in one row.';
comment on column analytics.chain.name is 'As the node gives it.';
comment on column analytics.chain.token is 'The symbol of the native token.';
comment on column analytics.chain.decimals is 'Divide an amount by 10 to this power to get tokens.';
comment on column analytics.chain.prefix is 'The SS58 prefix of all addresses here.';
comment on column analytics.chain.genesis_hash is 'The hash of block 0.';
comment on column analytics.chain.first_height is 'The first indexed block. There is no history below it.';
comment on column analytics.chain.best_height is 'The last indexed block.';
comment on column analytics.chain.finalized_height is 'The last block that no fork can undo.';

create view analytics.blocks as
select height, hash, time, height <= (select finalized_height from store.chain) as finalized, spec_version
from store.blocks;
comment on view analytics.blocks is 'Every block of the best chain.';
comment on column analytics.blocks.height is 'The block''s number.';
comment on column analytics.blocks.hash is 'In hex.';
comment on column analytics.blocks.time is 'The block''s timestamp. Null at genesis.';
comment on column analytics.blocks.finalized is 'False while a fork may still undo the block.';
comment on column analytics.blocks.spec_version is 'Of the runtime that executed the block.';
