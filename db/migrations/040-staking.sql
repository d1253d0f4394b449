-- The staking entities of schema.graphql. They have no foreign keys, so that a fork may undo rows in any order.

create table public.era (
  id text collate "C" primary key,
  index integer not null,
  start_session integer,
  start_height integer,
  start_time timestamptz,
  end_height integer,
  end_time timestamptz,
  total_stake numeric,
  validator_count integer,
  nominator_count integer,
  total_points integer,
  validator_payout numeric,
  remainder numeric,
  expired boolean not null
);
create index on public.era (index);
create index on public.era (start_height);

create table public.session (
  id text collate "C" primary key,
  index integer not null,
  era integer,
  start_height integer,
  start_time timestamptz,
  validators text[]
);
create index on public.session (index);
create index on public.session (start_height);

create table public.validator_era (
  id text collate "C" primary key,
  era_id text collate "C" not null,
  validator text collate "C" not null,
  commission integer,
  points integer,
  own_stake numeric,
  total_stake numeric,
  nominator_count integer,
  earned numeric,
  paid numeric,
  page_stakes text[],
  claimed_pages integer[],
  unclaimed_pages integer[]
);
create index on public.validator_era (validator);
create index on public.validator_era (era_id);

create table public.staker (
  id text collate "C" primary key,
  controller text collate "C",
  role text,
  active numeric,
  total numeric,
  unlocking jsonb,
  destination text,
  payee text collate "C",
  commission integer,
  targets text[],
  updated_height integer not null
);
create index on public.staker (controller);
create index on public.staker (payee);

create table public.stake_movement (
  id text collate "C" primary key,
  height integer not null,
  time timestamptz,
  extrinsic text collate "C",
  kind text not null,
  stash text collate "C",
  amount numeric,
  targets text[],
  commission integer,
  destination text,
  payee text collate "C"
);
create index on public.stake_movement (height);
create index on public.stake_movement (stash);
create index on public.stake_movement (payee);

create table public.slash (
  id text collate "C" primary key,
  height integer not null,
  time timestamptz,
  staker text collate "C" not null,
  amount numeric not null,
  validator text collate "C"
);
create index on public.slash (height);
create index on public.slash (staker);
create index on public.slash (validator);

create table public.deferred_slash (
  id text collate "C" primary key,
  height integer,
  time timestamptz,
  validator text collate "C" not null,
  offence_era integer,
  fraction integer,
  due_era integer,
  own_amount numeric,
  nominators_amount numeric,
  status text,
  end_height integer
);
create index on public.deferred_slash (height);
create index on public.deferred_slash (validator);

create table public.pool (
  id text collate "C" primary key,
  index integer not null,
  name text,
  state text,
  stash text collate "C",
  depositor text collate "C",
  root text collate "C",
  nominator text collate "C",
  bouncer text collate "C",
  commission integer,
  points numeric,
  member_count integer,
  created_height integer
);
create index on public.pool (stash);
create index on public.pool (depositor);

create table public.pool_member (
  id text collate "C" primary key,
  pool_id text collate "C" not null,
  points numeric,
  unbonding jsonb,
  updated_height integer not null
);
create index on public.pool_member (pool_id);

create table public.pool_movement (
  id text collate "C" primary key,
  height integer not null,
  time timestamptz,
  extrinsic text collate "C",
  kind text not null,
  pool integer not null,
  member text collate "C",
  amount numeric not null
);
create index on public.pool_movement (height);
create index on public.pool_movement (pool);
create index on public.pool_movement (member);

create table public.preimage (
  id text collate "C" primary key,
  call text,
  args jsonb
);

-- Exposures and rewards are many, so they are written in bulk. `height` is the block that gave the row.
create table store.exposures (
  height integer not null,
  era integer not null,
  page integer,
  validator text collate "C" not null,
  staker text collate "C" not null,
  amount numeric not null
);
create index on store.exposures (height);
create index on store.exposures (era, validator);

create table store.rewards (
  height integer not null,
  event integer not null,
  time timestamptz,
  extrinsic integer,
  era integer,
  page integer,
  validator text collate "C",
  stash text collate "C" not null,
  destination text,
  payee text collate "C",
  amount numeric not null,
  primary key (height, event)
);

create view public.exposure as
select era || '-' || validator || '-' || staker as id, era, validator, staker, amount, page
from store.exposures;

create view public.reward as
select lpad(height::text, 10, '0') || '-' || lpad(event::text, 6, '0') as id,
  height, time, height || '-' || extrinsic as extrinsic, era, validator, page, stash, destination, payee, amount
from store.rewards;

-- A page earns by the stake behind it. Where nominators were clipped, the pages' stakes fall short of the total,
-- and the commission, which is paid whole, must not shrink with them.
create view public.unclaimed_reward as
select v.id || '-' || page as id, e.index as era, v.validator, page,
  div(
    v.earned * v.page_stakes[page + 1]::numeric * case when cardinality(v.page_stakes) > 1 then 1e9 else 1e9 - v.commission end
      + v.earned * v.total_stake * case when cardinality(v.page_stakes) > 1 then 0 else v.commission end,
    nullif(v.total_stake, 0) * 1e9
  ) as amount,
  e.expired
from public.validator_era v
join public.era e on e.id = v.era_id
cross join unnest(v.unclaimed_pages) as page;
