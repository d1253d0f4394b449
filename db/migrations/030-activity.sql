-- Arguments are kept as the text of JSON, which costs nothing to check on the way in. The views cast them.

create table store.extrinsics (
  height integer not null,
  index integer not null,
  weight bigint,
  -- Three events come with nearly every extrinsic, and say nothing that this row does not. Where one has its usual
  -- form it is kept as its index alone, with what remains of it. store.all_events spells them out again.
  proof_size bigint,
  withdraw_event integer,
  fee_event integer,
  success_event integer,
  class smallint,
  pays_fee boolean,
  -- Null where the events could not be read.
  success boolean,
  is_opaque boolean not null,
  hash bytea not null,
  -- Null where the extrinsic could not be read.
  call text collate "C",
  signer text collate "C",
  fee numeric,
  error text,
  error_docs text,
  args text,
  primary key (height, index)
);

-- Those inside wrappers. An extrinsic's own call is in its row.
create table store.calls (
  height integer not null,
  extrinsic integer not null,
  position integer not null,
  parent integer not null,
  depth integer not null,
  is_root boolean not null,
  success boolean not null,
  is_opaque boolean not null,
  name text collate "C" not null,
  origin text collate "C",
  error text,
  args text not null,
  primary key (height, extrinsic, position)
);

create table store.events (
  height integer not null,
  index integer not null,
  -- The extrinsic's index; -1 before the extrinsics, and 2147483647 after them.
  slot integer not null,
  name text collate "C" not null,
  args text not null,
  primary key (height, index)
);

-- What befell an account, other than signing. A transfer is two rows.
create table store.involvements (
  height integer not null,
  slot integer not null,
  -- -1 where no event tells of it.
  event integer not null,
  -- Counts from 0 through SIGNED, ORIGIN, SENT, RECEIVED, REWARDED, SLASHED.
  role smallint not null,
  account text collate "C" not null,
  counterparty text collate "C",
  amount numeric
);
create index on store.involvements (height);

create table store.unreadable (
  height integer not null,
  index integer not null,
  kind text not null,
  reason text not null,
  bytes bytea,
  primary key (height, kind, index)
);

create view store.all_events as
select height, index, slot, name, args::jsonb from store.events
union all
select height, withdraw_event, index, 'Balances.Withdraw' collate "C",
  jsonb_build_object('who', signer, 'amount', fee::text)
from store.extrinsics where withdraw_event is not null
union all
select height, fee_event, index, 'TransactionPayment.TransactionFeePaid' collate "C",
  jsonb_build_object('who', signer, 'actualFee', fee::text, 'tip', '0')
from store.extrinsics where fee_event is not null
union all
select height, success_event, index, 'System.ExtrinsicSuccess' collate "C",
  jsonb_build_object('dispatchInfo', jsonb_build_object(
    'weight', jsonb_build_object('refTime', weight::text, 'proofSize', proof_size::text),
    'class', jsonb_build_object('__kind', (array['Normal', 'Operational', 'Mandatory'])[class + 1]),
    'paysFee', jsonb_build_object('__kind', case when pays_fee then 'Yes' else 'No' end)))
from store.extrinsics where success_event is not null;

create view store.all_involvements as
select height, slot, event, role, account, counterparty, amount from store.involvements
union all
select height, index, -1, 0::smallint, signer, null, null from store.extrinsics where signer is not null;

create function store.extrinsic_id(height integer, slot integer) returns text
language sql immutable parallel safe
return case when slot between 0 and 2147483646 then height::text || '-' || slot::text end;
