alter table store.extrinsics rename to old_extrinsics;
alter table store.calls rename to old_calls;
alter table store.events rename to old_events;
alter table store.involvements rename to old_involvements;

-- Arguments are the text of JSON, taken apart as src/subjects/activity/packed-args.ts describes: into a template, the
-- first account and the rest. Where there is no template, `args` is the whole text.

create table store.extrinsic_rows (
  height integer not null,
  index integer not null,
  weight bigint,
  -- Null where the extrinsic could not be read.
  call_id integer,
  signer_id integer,
  template_id integer,
  args_account_id integer,
  -- Three events come with nearly every extrinsic, and say nothing that this row does not. Where one has its usual
  -- form it is kept as its index alone, with what remains of it. store.all_events spells them out again.
  proof_size integer,
  withdraw_event smallint,
  fee_event smallint,
  success_event smallint,
  class smallint,
  pays_fee boolean,
  -- Null where the events could not be read.
  success boolean,
  is_opaque boolean not null,
  hash bytea not null,
  fee numeric,
  args text,
  error text,
  error_docs text,
  -- The text of JSON.
  fee_asset text,
  asset_fee numeric
);

-- Those inside wrappers. An extrinsic's own call is in its row.
create table store.call_rows (
  height integer not null,
  extrinsic integer not null,
  position integer not null,
  parent integer not null,
  depth integer not null,
  name_id integer not null,
  origin_id integer,
  template_id integer,
  args_account_id integer,
  is_root boolean not null,
  success boolean not null,
  is_opaque boolean not null,
  error text,
  args text not null
);

create table store.event_rows (
  height integer not null,
  index integer not null,
  -- The extrinsic's index; -1 before the extrinsics, and 2147483647 after them.
  slot integer not null,
  template_id integer,
  args_account_id integer,
  -- As text, since the planner must know a rare name from a common one to find its latest events.
  name text collate "C" not null,
  args text not null
);

-- What befell an account, other than signing. A transfer is two rows.
create table store.involvement_rows (
  height integer not null,
  slot integer not null,
  -- -1 where no event tells of it.
  event integer not null,
  account_id integer not null,
  counterparty_id integer,
  -- Counts from 0 through SIGNED, ORIGIN, SENT, RECEIVED, REWARDED, SLASHED.
  role smallint not null,
  amount numeric
);

create function store.without_blobs(args text, at_height integer, step_end integer) returns text
language sql
as $$
  select string_agg(
    case when length(part) >= 514 and length(part) % 2 = 0 and part ~ '^0x[0-9a-f]*$'
      then E'0x\x02' || encode(store.keep_blob(decode(substr(part, 3), 'hex'), at_height, step_end), 'hex')
      else part end,
    '"' order by place)
  from string_to_table(args collate "C", '"') with ordinality parts (part, place)
$$;

-- A routine event whose numbers do not fit the narrower columns gets a row of its own.
with wide as (
  update store.old_extrinsics set proof_size = null, withdraw_event = null, fee_event = null, success_event = null
  where proof_size > 2147483647 or greatest(withdraw_event, fee_event, success_event) > 32767
  returning height, index
)
insert into store.old_events
select e.height, e.index, e.slot, e.name, e.args::text
from wide cross join lateral (select * from store.all_events where height = wide.height and slot = wide.index offset 0) e
on conflict do nothing;

insert into store.names (text)
select call from store.old_extrinsics where call is not null union select name from store.old_calls;

insert into store.accounts (text)
select account from (
  select signer from store.old_extrinsics union select origin from store.old_calls
  union select account from store.old_involvements union select counterparty from store.old_involvements
) used (account)
where account is not null and not exists (select from store.accounts where text = account);

-- In steps of store.old_extrinsics.height: extrinsics
insert into store.extrinsic_rows
select height, index, weight,
  (select id from store.names where text = call), (select id from store.accounts where text = signer), null, null,
  proof_size, withdraw_event, fee_event, success_event,
  class, pays_fee, success, is_opaque, hash, fee,
  case when octet_length(args) > 514 then store.without_blobs(args, height, $2) else args end,
  error, error_docs, fee_asset, asset_fee
from store.old_extrinsics where height between $1 and $2 order by height, index;

-- In steps of store.old_calls.height: calls
insert into store.call_rows
select height, extrinsic, position, parent, depth,
  (select id from store.names where text = name), (select id from store.accounts where text = origin), null, null,
  is_root, success, is_opaque, error,
  case when octet_length(args) > 514 then store.without_blobs(args, height, $2) else args end
from store.old_calls where height between $1 and $2 order by height, extrinsic, position;

-- In steps of store.old_events.height: events
insert into store.event_rows
select height, index, slot, null, null, name,
  case when octet_length(args) > 514 then store.without_blobs(args, height, $2) else args end
from store.old_events where height between $1 and $2 order by height, index;

-- In steps of store.old_involvements.height: the activity of accounts
insert into store.involvement_rows
select height, slot, event,
  (select id from store.accounts where text = account), (select id from store.accounts where text = counterparty), role, amount
from store.old_involvements where height between $1 and $2 order by height;

-- In one step: the indexes of extrinsics, calls and events
alter table store.extrinsic_rows add primary key (height, index) with (fillfactor = 100);
alter table store.call_rows add primary key (height, extrinsic, position) with (fillfactor = 100);
alter table store.event_rows add primary key (height, index) with (fillfactor = 100);
create index on store.involvement_rows (height) with (fillfactor = 100);

-- The definer's rights let an analyst's query reach the schema store.
create function store.with_blobs(args text) returns text
language sql stable strict parallel safe security definer
begin atomic
  select string_agg(
    case when place = 1 then part
      else (select encode(bytes, 'hex') from store.blobs where digest = decode(left(part, 64), 'hex')) || substr(part, 65) end,
    '' order by place)
  from string_to_table(args, E'\x02') with ordinality parts (part, place);
end;

create function store.filled_template(template text, args text) returns text
language sql stable parallel safe
return format(replace(replace(template, '%', '%%'), E'\x01', '%s'), variadic string_to_array(args, E'\x01'));

-- It names `template` and `account` once each, so that the planner writes it out even where they are subqueries.
create function store.unpacked_args(template text, account text, args text) returns text
language sql stable parallel safe
return replace(
  coalesce(
    store.filled_template(template, case when strpos(args, E'\x02') = 0 then args else store.with_blobs(args) end),
    case when strpos(args, E'\x02') = 0 then args else store.with_blobs(args) end),
  E'\x03', coalesce(account, ''));

-- These spell the rows out, and look up only what a query reads. To find an account's rows, filter by its id.
-- The views for analysts join accounts and names instead, so that a filter by one of them leads to an index.

create view store.extrinsics as
select height, index, weight, proof_size, withdraw_event, fee_event, success_event, class, pays_fee, success, is_opaque, hash,
  (select text from store.names where id = call_id) as call, (select text from store.accounts where id = signer_id) as signer,
  fee, error, error_docs,
  store.unpacked_args(
    (select text from store.names where id = template_id), (select text from store.accounts where id = args_account_id), args
  ) as args,
  fee_asset, asset_fee, call_id, signer_id
from store.extrinsic_rows;

-- A condition inside a union would keep a join from its indexes, so an unreadable extrinsic is here too, with no name.
create view store.all_calls as
select height, extrinsic, position, parent, depth, name_id, origin_id, is_root, success, error, is_opaque,
  store.unpacked_args(
    (select text from store.names where id = template_id), (select text from store.accounts where id = args_account_id), args
  ) as args
from store.call_rows
union all
select height, index, 0, null, 0, call_id, signer_id, false, success, error, is_opaque, args
from store.extrinsics;

create view store.events as
select height, index, slot, name,
  store.unpacked_args(
    (select text from store.names where id = template_id), (select text from store.accounts where id = args_account_id), args
  ) as args
from store.event_rows;

create or replace view store.all_events as
select height, index, slot, name, args::jsonb from store.events
union all
select height, withdraw_event::integer, index, 'Balances.Withdraw' collate "C",
  jsonb_build_object('who', signer, 'amount', fee::text)
from store.extrinsics where withdraw_event is not null
union all
select height, fee_event::integer, index, 'TransactionPayment.TransactionFeePaid' collate "C",
  jsonb_build_object('who', signer, 'actualFee', fee::text, 'tip', '0')
from store.extrinsics where fee_event is not null
union all
select height, success_event::integer, index, 'System.ExtrinsicSuccess' collate "C",
  jsonb_build_object('dispatchInfo', jsonb_build_object(
    'weight', jsonb_build_object('refTime', weight::text, 'proofSize', proof_size::text),
    'class', jsonb_build_object('__kind', (array['Normal', 'Operational', 'Mandatory'])[class + 1]),
    'paysFee', jsonb_build_object('__kind', case when pays_fee then 'Yes' else 'No' end)))
from store.extrinsic_rows where success_event is not null;

-- An item that an event tells of has happened. For the others the outcome is looked up, and only where a query asks.
create or replace view store.involvement_outcomes as
select height, slot, event, role, (select text from store.accounts where id = account_id) as account,
  (select text from store.accounts where id = counterparty_id) as counterparty, amount,
  case role
    when 0 then (select success from store.extrinsic_rows x where x.height = i.height and x.index = i.slot)
    when 1 then not exists (
      select from store.call_rows c
      where c.height = i.height and c.extrinsic = i.slot and c.origin_id = i.account_id and c.error is not null)
    else true
  end as success,
  case role
    when 0 then (select error from store.extrinsic_rows x where x.height = i.height and x.index = i.slot)
    when 1 then (
      select error from store.call_rows c
      where c.height = i.height and c.extrinsic = i.slot and c.origin_id = i.account_id and c.error is not null
      order by position limit 1)
  end as error,
  account_id
from store.involvement_rows i;

-- For the same reason, an extrinsic with no signer is here with no account.
create or replace view store.all_involvements as
select height, slot, event, role, account, counterparty, amount, success, error, account_id from store.involvement_outcomes
union all
select height, index, -1, 0::smallint, signer, null, null, success, error, signer_id from store.extrinsics;

create or replace view analytics.extrinsics as
select height, index, store.extrinsic_id(height, index) as id,
  case when (select unknown_hasher from store.chain limit 1) is null then '0x' || encode(x.hash, 'hex') end as hash,
  call.text as call, signer.text as signer, success, error, fee, weight, args::jsonb, b.time, fee_asset::jsonb, asset_fee
from store.extrinsics x
left join store.names call on call.id = call_id
left join store.accounts signer on signer.id = signer_id
left join store.blocks b using (height);

create or replace view analytics.calls as
select height, store.extrinsic_id(height, extrinsic) as extrinsic, extrinsic as extrinsic_index, position, parent, depth,
  name.text as name, origin.text as origin, is_root as root, success, error, is_opaque as opaque, args::jsonb, b.time
from store.all_calls
left join store.names name on name.id = name_id
left join store.accounts origin on origin.id = origin_id
left join store.blocks b using (height)
where name_id is not null;

create or replace view analytics.transfers as
select height, event, store.extrinsic_id(height, slot) as extrinsic, sender.text as sender, recipient.text as recipient, amount,
  b.time
from store.involvement_rows
left join store.accounts sender on sender.id = account_id
left join store.accounts recipient on recipient.id = counterparty_id
left join store.blocks b using (height)
where role = 2;

create or replace view analytics.account_activity as
select account.text as account, (array['SIGNED', 'ORIGIN', 'SENT', 'RECEIVED', 'REWARDED', 'SLASHED'])[role + 1] as role, height,
  store.extrinsic_id(height, slot) as extrinsic, nullif(event, -1) as event, counterparty, amount, b.time, success, error
from store.all_involvements
left join store.accounts account on account.id = account_id
left join store.blocks b using (height)
where account_id is not null;

drop table store.old_extrinsics, store.old_calls, store.old_events, store.old_involvements;
drop function store.without_blobs, store.keep_blob;
