-- The entities of activity, with the ids that indexes hold. See 166-entity-rows.sql.

create view store.extrinsic_entities as
select store.padded_id(height, index) collate "C" as id, height, b.time, index,
  case when (select unknown_hasher from store.chain limit 1) is null then '0x' || encode(x.hash, 'hex') end as hash,
  call.text as call, args::jsonb, signer.text as signer, success, error, fee, weight::numeric, fee_asset::jsonb, asset_fee,
  call_id, signer_id, x.hash as hash_bytes
from store.extrinsics x
left join store.names call on call.id = call_id
left join store.accounts signer on signer.id = signer_id
left join store.blocks b using (height);

-- The planner merges the parts of a union in the order of their indexes only where they have no condition of their own.
create view store.call_entities as
select store.padded_id(height, extrinsic) || '-' || lpad(position::text, 6, '0') collate "C" as id, height, b.time,
  store.extrinsic_id(height, extrinsic) as extrinsic, extrinsic as extrinsic_index, position, parent, depth,
  name.text as name,
  store.unpacked_args(
    (select text from store.names where id = template_id), (select text from store.accounts where id = args_account_id), args
  )::jsonb as args,
  origin.text as origin, is_root as root, success, error, is_opaque as opaque, name_id, origin_id
from (
  select height, extrinsic, position, parent, depth, name_id, origin_id, is_root, success, error, is_opaque,
    template_id, args_account_id, args
  from store.call_rows
  union all
  select height, index, 0, null, 0, call_id, signer_id, false, success, error, is_opaque, template_id, args_account_id, args
  from store.extrinsic_rows
) calls
left join store.names name on name.id = name_id
left join store.accounts origin on origin.id = origin_id
left join store.blocks b using (height)
where name_id is not null;

create or replace view store.all_events as
select * from (
  select height, index, slot, name, args::jsonb from store.events
  union all
  select height, withdraw_event::integer, index, 'Balances.Withdraw'::text collate "C",
    jsonb_build_object('who', signer, 'amount', fee::text)
  from store.extrinsics
  union all
  select height, fee_event::integer, index, 'TransactionPayment.TransactionFeePaid'::text collate "C",
    jsonb_build_object('who', signer, 'actualFee', fee::text, 'tip', '0')
  from store.extrinsics
  union all
  select height, success_event::integer, index, 'System.ExtrinsicSuccess'::text collate "C",
    jsonb_build_object('dispatchInfo', jsonb_build_object(
      'weight', jsonb_build_object('refTime', weight::text, 'proofSize', proof_size::text),
      'class', jsonb_build_object('__kind', (array['Normal', 'Operational', 'Mandatory'])[class + 1]),
      'paysFee', jsonb_build_object('__kind', case when pays_fee then 'Yes' else 'No' end)))
  from store.extrinsic_rows
) events
where index is not null;

create view store.transfer_entities as
select store.padded_id(height, event) collate "C" as id, height, b.time, event, store.extrinsic_id(height, slot) as extrinsic,
  sender.text as sender, recipient.text as recipient, amount, account_id as sender_id, counterparty_id as recipient_id
from store.involvement_rows
left join store.accounts sender on sender.id = account_id
left join store.accounts recipient on recipient.id = counterparty_id
left join store.blocks b using (height)
where role = 2;
