-- Where it is set, the stored hashes of extrinsics are BLAKE2 stand-ins that no node knows.
alter table store.chain add column unknown_hasher text;

create or replace view analytics.extrinsics as
select height, index, store.extrinsic_id(height, index) as id,
  case when (select unknown_hasher from store.chain limit 1) is null then '0x' || encode(x.hash, 'hex') end as hash,
  call, signer, success, error, fee, weight, args::jsonb, b.time, fee_asset::jsonb, asset_fee
from store.extrinsics x left join store.blocks b using (height);
comment on column analytics.extrinsics.hash is 'Of its bytes, by the chain''s hasher, in hex. Null where that hasher is not built in.';
