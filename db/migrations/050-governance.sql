-- The governance entities of schema.graphql. They have no foreign keys, so that a fork may undo rows in any order.

create table public.proposal (
  id text collate "C" primary key,
  index integer not null,
  height integer,
  time timestamptz,
  proposer text collate "C",
  deposit numeric,
  seconds text[],
  status text not null,
  end_height integer,
  preimage_id text collate "C",
  referendum integer
);
create index on public.proposal (height);
create index on public.proposal (proposer);
create index on public.proposal (preimage_id);

create table public.referendum (
  id text collate "C" primary key,
  system text not null,
  index integer not null,
  status text not null,
  height integer,
  time timestamptz,
  end_height integer,
  end_time timestamptz,
  proposer text collate "C",
  track integer,
  track_name text,
  origin jsonb,
  threshold text,
  preimage_id text collate "C",
  ayes numeric,
  nays numeric,
  support numeric,
  turnout numeric,
  task text collate "C",
  enacted_height integer,
  enacted boolean
);
create index on public.referendum (height);
create index on public.referendum (proposer);
create index on public.referendum (task);
create index on public.referendum (preimage_id);

create table public.referendum_step (
  id text collate "C" primary key,
  referendum_id text collate "C" not null,
  height integer not null,
  time timestamptz,
  kind text not null,
  ayes numeric,
  nays numeric,
  support numeric,
  turnout numeric
);
create index on public.referendum_step (height);
create index on public.referendum_step (referendum_id);

create table public.vote (
  id text collate "C" primary key,
  referendum_id text collate "C" not null,
  height integer,
  time timestamptz,
  extrinsic text collate "C",
  voter text collate "C" not null,
  kind text not null,
  aye numeric,
  nay numeric,
  abstain numeric,
  conviction integer,
  standing boolean not null,
  end_height integer
);
create index on public.vote (height);
create index on public.vote (voter);
create index on public.vote (referendum_id);

create table public.delegation (
  id text collate "C" primary key,
  system text not null,
  track integer,
  height integer,
  time timestamptz,
  delegator text collate "C" not null,
  delegate text collate "C" not null,
  amount numeric,
  conviction integer,
  standing boolean not null,
  end_height integer
);
create index on public.delegation (height);
create index on public.delegation (delegator);
create index on public.delegation (delegate);

create table public.motion (
  id text collate "C" primary key,
  collective text not null,
  index integer,
  height integer,
  time timestamptz,
  proposer text collate "C",
  threshold integer,
  preimage_id text collate "C",
  status text not null,
  ayes text[],
  nays text[],
  end_height integer,
  enacted boolean
);
create index on public.motion (height);
create index on public.motion (proposer);
create index on public.motion (preimage_id);

create table public.motion_vote (
  id text collate "C" primary key,
  motion_id text collate "C" not null,
  height integer not null,
  time timestamptz,
  voter text collate "C" not null,
  aye boolean not null
);
create index on public.motion_vote (height);
create index on public.motion_vote (voter);
create index on public.motion_vote (motion_id);

create table public.enactment (
  id text collate "C" primary key,
  height integer not null,
  time timestamptz,
  event integer not null,
  first_event integer not null,
  referendum_id text collate "C",
  motion_id text collate "C",
  success boolean not null
);
create index on public.enactment (height, event);
create index on public.enactment (referendum_id);
create index on public.enactment (motion_id);

create table public.election (
  id text collate "C" primary key,
  height integer,
  time timestamptz,
  round integer
);
create index on public.election (height);

create table public.election_seat (
  id text collate "C" primary key,
  election_id text collate "C" not null,
  account text collate "C" not null,
  backing numeric,
  elected boolean not null
);
create index on public.election_seat (account);
create index on public.election_seat (election_id);

create table public.election_vote (
  id text collate "C" primary key,
  height integer,
  time timestamptz,
  voter text collate "C" not null,
  candidates text[] not null,
  amount numeric,
  standing boolean not null,
  end_height integer
);
create index on public.election_vote (height);
create index on public.election_vote (voter);

create table public.spend (
  id text collate "C" primary key,
  kind text not null,
  index integer not null,
  height integer,
  time timestamptz,
  proposer text collate "C",
  beneficiary text collate "C",
  asset jsonb,
  location jsonb,
  amount numeric,
  status text not null,
  end_height integer
);
create index on public.spend (height);
create index on public.spend (proposer);
create index on public.spend (beneficiary);

create table public.spend_period (
  id text collate "C" primary key,
  height integer not null,
  time timestamptz,
  budget numeric not null,
  spent numeric not null,
  burnt numeric not null,
  rollover numeric not null
);
create index on public.spend_period (height);

create table public.bounty (
  id text collate "C" primary key,
  index integer not null,
  parent integer,
  height integer,
  time timestamptz,
  proposer text collate "C",
  description text,
  value numeric,
  fee numeric,
  curator text collate "C",
  beneficiary text collate "C",
  payout numeric,
  status text not null,
  end_height integer
);
create index on public.bounty (height);
create index on public.bounty (proposer);
create index on public.bounty (curator);
create index on public.bounty (beneficiary);
