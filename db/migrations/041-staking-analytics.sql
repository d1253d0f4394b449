-- Comments a view and its columns. `height`, `time` and `extrinsic` mean the same in most, and may be left out.
create procedure store.describe_view(described regclass, meaning text, columns jsonb)
language plpgsql as $$
declare
  usual constant jsonb := '{
    "height": "The block. Null where it lies before the first indexed one.",
    "time": "The time of that block.",
    "extrinsic": "HEIGHT-INDEX. Null where the runtime acted by itself."
  }';
  name text;
begin
  execute format('comment on view %s is %L', described, meaning);
  for name in select attname from pg_attribute where attrelid = described loop
    execute format('comment on column %s.%I is %L', described, name, (usual || columns) ->> name);
  end loop;
end
$$;

create view analytics.eras as
select index as era, start_height, end_height, start_time, end_time, start_session, total_stake,
  validator_count as validators, nominator_count as nominators, total_points as points, validator_payout, remainder, expired
from public.era;
call store.describe_view('analytics.eras', 'Each era, from the election of its validators on.', '{
  "era": "The index.",
  "start_height": "Its first block. Null until it begins.",
  "end_height": "Its last block. Null until it ends.",
  "start_time": "When it began.",
  "end_time": "When the next one began.",
  "start_session": "Its first session.",
  "total_stake": "Behind all of its validators.",
  "validators": "How many were elected.",
  "nominators": "How many stand behind them.",
  "points": "Of all validators. Null until it ends.",
  "validator_payout": "What validators and nominators may claim for it.",
  "remainder": "What was minted beside that, usually for the treasury.",
  "expired": "Its rewards can no longer be claimed."
}');

create view analytics.sessions as
select index as session, era, start_height, start_time, validators from public.session;
call store.describe_view('analytics.sessions', 'Each session.', '{
  "session": "The index.",
  "era": "The era that it belongs to.",
  "start_height": "Its first block.",
  "start_time": "When it began.",
  "validators": "Who made its blocks."
}');

create view analytics.validator_eras as
select e.index as era, v.validator, trim_scale(v.commission / 1e9) as commission, v.points, v.own_stake, v.total_stake,
  v.nominator_count as nominators, v.earned, v.paid, cardinality(v.page_stakes) as pages, v.unclaimed_pages
from public.validator_era v
join public.era e on e.id = v.era_id;
call store.describe_view('analytics.validator_eras', 'Each validator in each era for which it was elected.', '{
  "era": "The index.",
  "validator": "Its stash.",
  "commission": "From 0 to 1.",
  "points": "Null until the era ends.",
  "own_stake": "Of the validator itself.",
  "total_stake": "That, and the stake of its nominators.",
  "nominators": "How many stand behind it.",
  "earned": "The share of the payout that its points won, for itself and its nominators. Null until the era ends.",
  "paid": "What has been paid of that. Null where some was paid before the first indexed block.",
  "pages": "How many payouts it takes to reward all nominators.",
  "unclaimed_pages": "The pages, from 0, with a reward that has not been paid. Null until the era ends."
}');

create view analytics.unclaimed_rewards as
select era, validator, page, amount, expired from public.unclaimed_reward;
call store.describe_view('analytics.unclaimed_rewards', 'Each page of a payout that is due and has not been claimed.', '{
  "era": "The era that earned it.",
  "validator": "Its stash.",
  "page": "From 0.",
  "amount": "The share of the page. The chain rounds each payment, so it pays a trifle less.",
  "expired": "It can no longer be claimed."
}');

create view analytics.exposures as
select era, validator, staker, amount, page from store.exposures;
call store.describe_view('analytics.exposures', 'What each staker had behind each validator in each era. They sum to its total stake.', '{
  "era": "The index.",
  "validator": "Its stash.",
  "staker": "A nominator, or the validator itself for its own stake.",
  "amount": "At stake.",
  "page": "The page of the payout that rewards it. Null where it was clipped: at stake, but not rewarded."
}');

create view analytics.rewards as
select height, time, height || '-' || extrinsic as extrinsic, event, era, validator, page, stash, destination, payee, amount
from store.rewards;
call store.describe_view('analytics.rewards', 'Each staking reward, as it was paid.', '{
  "event": "The index of its event in the block.",
  "era": "The era that earned it.",
  "validator": "Whose payout it was part of.",
  "page": "Of that payout.",
  "stash": "Who earned it.",
  "destination": "STAKED, STASH, CONTROLLER, ACCOUNT or NONE, as it was set at that moment.",
  "payee": "The account that was paid.",
  "amount": "As paid."
}');

create view analytics.stakers as
select id as stash, controller, role, active, total, unlocking, destination, payee,
  trim_scale(commission / 1e9) as commission, targets, updated_height
from public.staker;
call store.describe_view('analytics.stakers', 'Each bonded account, at the best block.', '{
  "stash": "The account that holds the stake.",
  "controller": "The account that manages it.",
  "role": "VALIDATOR, NOMINATOR or IDLE.",
  "active": "At stake from the next election on.",
  "total": "That, and what is unbonding.",
  "unlocking": "A list of {era, amount}: what may be withdrawn from which era on.",
  "destination": "Of its rewards: STAKED, STASH, CONTROLLER, ACCOUNT or NONE.",
  "payee": "The account that its rewards go to.",
  "commission": "Of a validator, from 0 to 1.",
  "targets": "The validators that a nominator names.",
  "updated_height": "The last block that touched it."
}');

create view analytics.stake_movements as
select id, height, time, extrinsic, kind, stash, amount, targets, trim_scale(commission / 1e9) as commission, destination, payee
from public.stake_movement;
call store.describe_view('analytics.stake_movements', 'What stakers did with their stake. Rewards and slashes have views of their own.', '{
  "id": "Sorts in the order of the chain.",
  "kind": "BOND, REBOND, UNBOND, WITHDRAW, VALIDATE, NOMINATE, CHILL, KICK or SET_PAYEE.",
  "stash": "Whose stake.",
  "amount": "For the first four kinds.",
  "targets": "NOMINATE: the validators. KICK: the validator that sent the stash away.",
  "commission": "VALIDATE: from 0 to 1.",
  "destination": "SET_PAYEE: STAKED, STASH, CONTROLLER, ACCOUNT or NONE.",
  "payee": "SET_PAYEE: the account that rewards go to."
}');

create view analytics.slashes as
select height, time, staker, amount, validator from public.slash;
call store.describe_view('analytics.slashes', 'Stake that was taken, at the block that took it.', '{
  "staker": "Who lost it.",
  "amount": "As taken.",
  "validator": "The validator at fault."
}');

create view analytics.deferred_slashes as
select height, time, validator, offence_era, trim_scale(fraction / 1e9) as fraction, due_era, own_amount, nominators_amount,
  status, end_height
from public.deferred_slash;
call store.describe_view('analytics.deferred_slashes', 'Slashes that wait some eras, at the block that reported them.', '{
  "validator": "The validator at fault.",
  "offence_era": "When it offended.",
  "fraction": "Of the stake, from 0 to 1.",
  "due_era": "The era at whose start it falls due.",
  "own_amount": "What the validator stands to lose.",
  "nominators_amount": "What its nominators stand to lose.",
  "status": "PENDING, APPLIED or CANCELLED.",
  "end_height": "Where it was applied or cancelled."
}');

create view analytics.pools as
select p.index as pool, p.name, p.state, p.stash, p.depositor, p.root, p.nominator, p.bouncer,
  trim_scale(p.commission / 1e9) as commission, p.points, s.active as stake, p.member_count as members, p.created_height
from public.pool p
left join public.staker s on s.id = p.stash;
call store.describe_view('analytics.pools', 'Each nomination pool, at the best block.', '{
  "pool": "The index.",
  "name": "Its metadata, as text.",
  "state": "OPEN, BLOCKED, DESTROYING or DESTROYED.",
  "stash": "The account that stakes for it, as it appears in the other views.",
  "depositor": "Who made it.",
  "root": "Who may change its roles.",
  "nominator": "Who chooses its validators.",
  "bouncer": "Who may block it and send members away.",
  "commission": "From 0 to 1.",
  "points": "The shares of all members.",
  "stake": "What those are worth.",
  "members": "How many it has.",
  "created_height": "The block that made it."
}');

create view analytics.pool_members as
select p.index as pool, m.id as member, m.points, div(m.points * s.active, nullif(p.points, 0)) as stake, m.unbonding
from public.pool_member m
join public.pool p on p.id = m.pool_id
left join public.staker s on s.id = p.stash;
call store.describe_view('analytics.pool_members', 'Each member of a pool, at the best block.', '{
  "pool": "The index.",
  "member": "The account.",
  "points": "Its shares.",
  "stake": "What those are worth.",
  "unbonding": "A list of {era, points}: what may be withdrawn from which era on."
}');

create view analytics.pool_movements as
select id, height, time, extrinsic, kind, pool, member, amount from public.pool_movement;
call store.describe_view('analytics.pool_movements', 'What went into and out of pools, their payouts too.', '{
  "id": "Sorts in the order of the chain.",
  "kind": "JOIN, BOND, PAYOUT, UNBOND, WITHDRAW, COMMISSION or SLASH.",
  "pool": "The index.",
  "member": "Null for COMMISSION and SLASH.",
  "amount": "For SLASH, the balance that is left."
}');
