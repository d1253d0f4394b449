-- An item that an event tells of has happened. For the others the outcome is looked up, and only where a query asks.
create view store.involvement_outcomes as
select height, slot, event, role, account, counterparty, amount,
  case role
    when 0 then (select success from store.extrinsics x where x.height = i.height and x.index = i.slot)
    when 1 then not exists (
      select from store.calls c
      where c.height = i.height and c.extrinsic = i.slot and c.origin = i.account and c.error is not null)
    else true
  end as success,
  case role
    when 0 then (select error from store.extrinsics x where x.height = i.height and x.index = i.slot)
    when 1 then (
      select error from store.calls c
      where c.height = i.height and c.extrinsic = i.slot and c.origin = i.account and c.error is not null
      order by position limit 1)
  end as error
from store.involvements i;

create or replace view store.all_involvements as
select height, slot, event, role, account, counterparty, amount, success, error from store.involvement_outcomes
union all
select height, index, -1, 0::smallint, signer, null, null, success, error from store.extrinsics where signer is not null;

create or replace view analytics.account_activity as
select account, (array['SIGNED', 'ORIGIN', 'SENT', 'RECEIVED', 'REWARDED', 'SLASHED'])[role + 1] as role, height,
  store.extrinsic_id(height, slot) as extrinsic, nullif(event, -1) as event, counterparty, amount, b.time, success, error
from store.all_involvements left join store.blocks b using (height);
comment on column analytics.account_activity.counterparty is 'The signer for ORIGIN, the other side of a transfer, a reward''s validator, or the stash whose payee it is. Null for a payment that no account sent.';
comment on column analytics.account_activity.amount is 'Of the transfer, payment, reward or slash.';
comment on column analytics.account_activity.success is 'For ORIGIN, of the calls made for this account, which can fail in an extrinsic that succeeds. Null where the events cannot be read.';
comment on column analytics.account_activity.error is 'The first error, as Pallet.Name.';

-- The treasury's payments that are indexed already. Old events have a list of an index, an amount and an account.
insert into store.involvements (height, slot, event, role, account, amount)
select height, slot, index, 3, coalesce(args ->> 'account', args ->> 2), coalesce(args ->> 'award', args ->> 1)::numeric
from (select height, slot, index, args::jsonb from store.events where name = 'Treasury.Awarded' offset 0) awards
where coalesce(args ->> 'account', args ->> 2) is not null and coalesce(args ->> 'award', args ->> 1) ~ '^[1-9]\d*$';
