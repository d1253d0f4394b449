-- The activity entities of schema.graphql. Their ids are padded, so that they sort in the chain's order.

create function store.padded_id(height integer, index integer) returns text
language sql immutable parallel safe
return lpad(height::text, 10, '0') || '-' || lpad(index::text, 6, '0');

create view public.extrinsic as
select store.padded_id(height, index) collate "C" as id, height, time, index, hash, call, args, signer, success, error, fee,
  weight::numeric
from analytics.extrinsics;

create view public.call as
select store.padded_id(height, extrinsic_index) || '-' || lpad(position::text, 6, '0') collate "C" as id, height, time,
  extrinsic, extrinsic_index, position, parent, depth, name, args, origin, root, success, error, opaque
from analytics.calls;

create view public.event as
select store.padded_id(height, index) collate "C" as id, height, time, index, phase, extrinsic, extrinsic_index, name, args
from analytics.events;

create view public.transfer as
select store.padded_id(height, event) collate "C" as id, height, time, event, extrinsic, sender, recipient, amount
from analytics.transfers;
