-- A fork or a reindex leaves these tables alone: they record what was done to the world outside.

create table store.reaction_rules (
  name text collate "C" primary key,
  -- The rule has acted on every block up to this one.
  height integer not null,
  -- It was in the configuration when reactions last started.
  is_active boolean not null,
  action text not null,
  -- For people to read, with no secret. It is JSON in text, since a key may hold a NUL.
  summary text not null
);

create table store.reaction_deliveries (
  number bigint generated always as identity primary key,
  id text collate "C" not null unique,
  rule text collate "C" not null references store.reaction_rules on delete cascade,
  change_id text collate "C" not null,
  height integer not null,
  action text not null check (action in ('WEBHOOK', 'WRITE')),
  -- JSON: a webhook's exact body, or a write.
  payload text not null,
  -- Equal for writes of one rule that replace each other's value.
  target text collate "C",
  status text not null default 'WAITING' check (status in ('WAITING', 'DELIVERED', 'SUPERSEDED', 'DEAD')),
  attempts integer not null default 0,
  next_attempt_at timestamptz not null default now(),
  last_error text,
  -- A signed transaction that may have been sent. No other is signed while it can land.
  transaction jsonb,
  -- Two deliveries must never take one transaction for their own, as signatures with no randomness would allow.
  transaction_hash text collate "C" unique,
  -- HEIGHT-INDEX of the write.
  extrinsic text,
  created_at timestamptz not null default now(),
  finished_at timestamptz
);
create index on store.reaction_deliveries (rule, status, number);
create index on store.reaction_deliveries (finished_at) where status in ('DELIVERED', 'SUPERSEDED');
