create view analytics.extrinsics as
select height, index, store.extrinsic_id(height, index) as id, '0x' || encode(x.hash, 'hex') as hash, call, signer,
  success, error, fee, weight, args::jsonb, b.time
from store.extrinsics x left join store.blocks b using (height);
comment on view analytics.extrinsics is 'Every extrinsic of the best chain, inherents too.';
comment on column analytics.extrinsics.height is 'The block.';
comment on column analytics.extrinsics.index is 'Its place in the block.';
comment on column analytics.extrinsics.id is 'HEIGHT-INDEX';
comment on column analytics.extrinsics.hash is 'Blake2-256 of its bytes, in hex.';
comment on column analytics.extrinsics.call is 'Pallet.call_name. Null where it cannot be read.';
comment on column analytics.extrinsics.signer is 'Null for inherents and unsigned extrinsics.';
comment on column analytics.extrinsics.success is 'Of the outermost call: see calls for those inside it. Null where the events cannot be read.';
comment on column analytics.extrinsics.error is 'Pallet.Name, or Name alone for an error of no pallet.';
comment on column analytics.extrinsics.fee is 'As paid in the native token, tip included. Null where none is known.';
comment on column analytics.extrinsics.weight is 'Computation used (ref time).';
comment on column analytics.extrinsics.args is 'The call''s arguments.';
comment on column analytics.extrinsics.time is 'The block''s timestamp.';

create view analytics.calls as
select height, store.extrinsic_id(height, extrinsic) as extrinsic, extrinsic as extrinsic_index, position, parent, depth,
  name, origin, is_root as root, success, error, is_opaque as opaque, args::jsonb, b.time
from (
  select height, extrinsic, position, parent, depth, name, origin, is_root, success, error, is_opaque, args
  from store.calls
  union all
  select height, index, 0, null, 0, call, signer, false, success, error, is_opaque, args
  from store.extrinsics where call is not null
) c left join store.blocks b using (height);
comment on view analytics.calls is 'Every call of every extrinsic, with those inside batches, proxies and other wrappers.';
comment on column analytics.calls.height is 'The block.';
comment on column analytics.calls.extrinsic is 'HEIGHT-INDEX';
comment on column analytics.calls.extrinsic_index is 'The extrinsic''s place in the block.';
comment on column analytics.calls.position is 'Its place in the extrinsic, each wrapper before its calls. The outermost call is 0.';
comment on column analytics.calls.parent is 'The position of the call that wraps it.';
comment on column analytics.calls.depth is 'How many calls wrap it.';
comment on column analytics.calls.name is 'Pallet.call_name';
comment on column analytics.calls.origin is 'The account on whose behalf it ran, or would have. Null for root and for other origins.';
comment on column analytics.calls.root is 'Its origin is root.';
comment on column analytics.calls.success is 'It ran, and nothing undid it. Null where the events cannot be read.';
comment on column analytics.calls.error is 'Where the chain reported one for this very call.';
comment on column analytics.calls.opaque is 'It may have run calls whose outcomes cannot be told. They have no rows.';
comment on column analytics.calls.args is 'Its arguments. A wrapper inside another leaves out the calls that it wraps.';
comment on column analytics.calls.time is 'The block''s timestamp.';

create view analytics.events as
select height, index, name, args, store.extrinsic_id(height, slot) as extrinsic,
  case when slot between 0 and 2147483646 then slot end as extrinsic_index,
  case slot when -1 then 'INITIALIZATION' when 2147483647 then 'FINALIZATION' else 'EXTRINSIC' end as phase, b.time
from store.all_events left join store.blocks b using (height);
comment on view analytics.events is 'Every event of the best chain.';
comment on column analytics.events.height is 'The block.';
comment on column analytics.events.index is 'Its place among the block''s events.';
comment on column analytics.events.name is 'Pallet.Name';
comment on column analytics.events.args is 'An object where the fields have names; else a list, or the one value.';
comment on column analytics.events.extrinsic is 'HEIGHT-INDEX. Null outside extrinsics.';
comment on column analytics.events.extrinsic_index is 'The extrinsic''s place in the block.';
comment on column analytics.events.phase is 'INITIALIZATION, EXTRINSIC or FINALIZATION.';
comment on column analytics.events.time is 'The block''s timestamp.';

create view analytics.transfers as
select height, event, store.extrinsic_id(height, slot) as extrinsic, account as sender, counterparty as recipient, amount,
  b.time
from store.involvements left join store.blocks b using (height)
where role = 2;
comment on view analytics.transfers is 'Transfers of the native token.';
comment on column analytics.transfers.height is 'The block.';
comment on column analytics.transfers.event is 'The index of its event.';
comment on column analytics.transfers.extrinsic is 'HEIGHT-INDEX. Null outside extrinsics.';
comment on column analytics.transfers.sender is 'Who paid.';
comment on column analytics.transfers.recipient is 'Who was paid.';
comment on column analytics.transfers.amount is 'In the smallest unit.';
comment on column analytics.transfers.time is 'The block''s timestamp.';

create view analytics.account_activity as
select account, (array['SIGNED', 'ORIGIN', 'SENT', 'RECEIVED', 'REWARDED', 'SLASHED'])[role + 1] as role, height,
  store.extrinsic_id(height, slot) as extrinsic, nullif(event, -1) as event, counterparty, amount, b.time
from store.all_involvements left join store.blocks b using (height);
comment on view analytics.account_activity is 'All that an account did or that happened to it.';
comment on column analytics.account_activity.account is 'Whose activity it is.';
comment on column analytics.account_activity.role is 'SIGNED, ORIGIN (another signer ran a call on its behalf), SENT, RECEIVED, REWARDED or SLASHED.';
comment on column analytics.account_activity.height is 'The block.';
comment on column analytics.account_activity.extrinsic is 'HEIGHT-INDEX. Null outside extrinsics.';
comment on column analytics.account_activity.event is 'The index of the event that tells of it.';
comment on column analytics.account_activity.counterparty is 'The signer for ORIGIN, the other side of a transfer, a reward''s validator, or the stash whose payee it is.';
comment on column analytics.account_activity.amount is 'Of the transfer, reward or slash.';
comment on column analytics.account_activity.time is 'The block''s timestamp.';

create view analytics.unreadable as
select height, kind, index, reason, bytes, b.time
from store.unreadable left join store.blocks b using (height);
comment on view analytics.unreadable is 'What could not be decoded, as the node sent it.';
comment on column analytics.unreadable.height is 'The block.';
comment on column analytics.unreadable.kind is 'EXTRINSIC, or EVENTS for all events of the block from index on.';
comment on column analytics.unreadable.index is 'Of the extrinsic, or of the first event that is missing.';
comment on column analytics.unreadable.reason is 'What went wrong.';
comment on column analytics.unreadable.bytes is 'The extrinsic, or the block''s whole list of events. Null where the node did not send it.';
comment on column analytics.unreadable.time is 'The block''s timestamp.';
