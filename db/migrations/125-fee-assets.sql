-- The asset's id is the text of JSON, as arguments are.
alter table store.extrinsics add column fee_asset text, add column asset_fee numeric;

create or replace view analytics.extrinsics as
select height, index, store.extrinsic_id(height, index) as id, '0x' || encode(x.hash, 'hex') as hash, call, signer,
  success, error, fee, weight, args::jsonb, b.time, fee_asset::jsonb, asset_fee
from store.extrinsics x left join store.blocks b using (height);
comment on column analytics.extrinsics.hash is 'Of its bytes, by the chain''s hasher, in hex.';
comment on column analytics.extrinsics.signer is 'An Ethereum transaction''s sender too. Null for inherents and other unsigned extrinsics.';
comment on column analytics.extrinsics.success is 'Of the outermost call, and false for a reverted Ethereum transaction: see calls for those inside it. Null where the events cannot be read.';
comment on column analytics.extrinsics.fee is 'As paid in the native token, tip included. Null where another asset paid it, or none is known.';
comment on column analytics.extrinsics.fee_asset is 'The id of the other asset that paid the fee, as the runtime has it.';
comment on column analytics.extrinsics.asset_fee is 'As paid in that asset, in its smallest unit. Null where no event tells.';

create or replace view public.extrinsic as
select store.padded_id(height, index) collate "C" as id, height, time, index, hash, call, args, signer, success, error, fee,
  weight::numeric, fee_asset, asset_fee
from analytics.extrinsics;
