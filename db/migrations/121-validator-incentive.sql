alter table public.era add column validator_incentive numeric;
alter table store.rewards add column incentive boolean not null default false;

create or replace view public.reward as
select lpad(height::text, 10, '0') || '-' || lpad(event::text, 6, '0') as id,
  height, time, height || '-' || extrinsic as extrinsic, era, validator, page, stash, destination, payee, amount, incentive
from store.rewards;

create or replace view analytics.rewards as
select height, time, height || '-' || extrinsic as extrinsic, event, era, validator, page, stash, destination, payee, amount,
  incentive
from store.rewards;
comment on column analytics.rewards.incentive is 'A validator''s bonus for its own stake. It is no part of earned or paid, and is never added to the stake.';

create or replace view analytics.eras as
select index as era, start_height, end_height, start_time, end_time, start_session, total_stake,
  validator_count as validators, nominator_count as nominators, total_points as points, validator_payout, remainder, expired,
  validator_incentive
from public.era;
comment on column analytics.eras.validator_incentive is 'The part of the payout that is set aside for the validators'' own stake, and is no part of earned. Null on a runtime that has none.';
