-- With the column that an id is made of. See 166-entity-rows.sql.
create view store.reward_entities as
select lpad(height::text, 10, '0') || '-' || lpad(event::text, 6, '0') as id,
  height, time, height || '-' || extrinsic as extrinsic, era, validator, page, stash, destination, payee, amount, incentive, event
from store.rewards;

-- One that gives an era's rewards in order takes its place.
drop index if exists store.rewards_era;
