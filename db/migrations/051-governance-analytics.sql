create view analytics.proposals as
select p.index as proposal, p.height, p.time, p.proposer, p.deposit, p.seconds, p.status, p.end_height, p.referendum,
  p.preimage_id as call_hash, c.call, c.args
from public.proposal p
left join public.preimage c on c.id = p.preimage_id;
call store.describe_view('analytics.proposals', 'Each public proposal of the Democracy pallet.', '{
  "proposal": "The index.",
  "proposer": "Who made it.",
  "deposit": "What the proposer and each seconder put down.",
  "seconds": "Who seconded it.",
  "status": "PROPOSED, TABLED or CANCELLED.",
  "end_height": "Where it was tabled or cancelled.",
  "referendum": "The index of the referendum that it became.",
  "call_hash": "Of the proposed call.",
  "call": "Pallet.call_name. Null while the chain has no preimage.",
  "args": "Of that call."
}');

create view analytics.referenda as
select r.system, r.index, r.status, r.ayes, r.nays, r.support, r.turnout, r.height, r.time, r.end_height, r.end_time,
  r.proposer, r.track, r.track_name, r.threshold, r.preimage_id as call_hash, c.call, c.args, r.enacted_height, r.enacted
from public.referendum r
left join public.preimage c on c.id = r.preimage_id;
call store.describe_view('analytics.referenda', 'Each referendum, at the block where it began.', '{
  "system": "DEMOCRACY or OPENGOV.",
  "index": "Within its system.",
  "status": "ONGOING, APPROVED, REJECTED, CANCELLED, TIMED_OUT or KILLED.",
  "ayes": "The tally of the chain, with conviction and delegations. For one that has ended, its last.",
  "nays": "The same for the other side.",
  "support": "OPENGOV: the ayes and abstentions, without conviction.",
  "turnout": "DEMOCRACY: all that voted, without conviction.",
  "end_height": "Where it was decided.",
  "end_time": "The time of that block.",
  "proposer": "Null for one that a collective proposed to Democracy.",
  "track": "OPENGOV only.",
  "track_name": "As the runtime calls the track.",
  "threshold": "DEMOCRACY: SuperMajorityApprove, SuperMajorityAgainst or SimpleMajority.",
  "call_hash": "Of the proposed call.",
  "call": "Pallet.call_name. Null while the chain has no preimage.",
  "args": "Of that call.",
  "enacted_height": "Where the call ran.",
  "enacted": "Whether it succeeded."
}');

create view analytics.referendum_steps as
select s.id, r.system, r.index as referendum, s.height, s.time, s.kind, s.ayes, s.nays, s.support, s.turnout
from public.referendum_step s
join public.referendum r on r.id = s.referendum_id;
call store.describe_view('analytics.referendum_steps', 'The timeline of each referendum, with the tally as each block left it.', '{
  "id": "Sorts in the order of the chain.",
  "system": "DEMOCRACY or OPENGOV.",
  "referendum": "The index.",
  "kind": "SUBMITTED, DEPOSIT_PLACED, DECISION_STARTED, CONFIRM_STARTED, CONFIRM_ABORTED, TALLY (only that moved), a final status, ENACTED or ENACTMENT_FAILED.",
  "ayes": "With conviction and delegations.",
  "nays": "With conviction and delegations.",
  "support": "OPENGOV: the ayes and abstentions, without conviction.",
  "turnout": "DEMOCRACY: all that voted, without conviction."
}');

create view analytics.votes as
select r.system, r.index as referendum, v.voter, v.aye, v.nay, v.abstain, v.conviction, v.height, v.time, v.standing,
  v.kind, v.extrinsic, v.end_height, v.id
from public.vote v
join public.referendum r on r.id = v.referendum_id;
call store.describe_view('analytics.votes', 'Each vote as it was cast. Changing one makes another.', '{
  "system": "DEMOCRACY or OPENGOV.",
  "referendum": "The index.",
  "voter": "On whose behalf it was cast.",
  "aye": "The own balance of the voter on this side, without conviction or delegations.",
  "nay": "The same against.",
  "abstain": "The same for neither.",
  "conviction": "0 (a tenth of the balance counts) to 6. Null for a split vote.",
  "standing": "It was neither changed nor removed while the referendum ran.",
  "kind": "AYE, NAY, SPLIT or ABSTAIN.",
  "end_height": "Where it was changed or removed.",
  "id": "Sorts in the order of the chain."
}');

create view analytics.delegations as
select system, track, delegator, delegate, amount, conviction, height, time, standing, end_height from public.delegation;
call store.describe_view('analytics.delegations', 'Each delegation of votes.', '{
  "system": "DEMOCRACY or OPENGOV.",
  "track": "OPENGOV only.",
  "delegator": "Whose balance counts.",
  "delegate": "Who votes with it.",
  "amount": "Without conviction.",
  "conviction": "0 (a tenth of the amount counts) to 6.",
  "standing": "It still holds.",
  "end_height": "Where it was changed or ended."
}');

create view analytics.motions as
select m.id, m.collective, m.index, m.height, m.time, m.proposer, m.threshold, m.status, cardinality(m.ayes) as ayes,
  cardinality(m.nays) as nays, m.end_height, m.enacted, m.preimage_id as call_hash, c.call, c.args
from public.motion m
left join public.preimage c on c.id = m.preimage_id;
call store.describe_view('analytics.motions', 'Each proposal of the council or another collective.', '{
  "id": "COLLECTIVE-INDEX, or COLLECTIVE-HEIGHT-EVENT for one that needed no vote.",
  "collective": "The pallet, such as Council or TechnicalCommittee.",
  "index": "Within the collective. Null for one that needed no vote.",
  "proposer": "The member who made it.",
  "threshold": "How many ayes it needs.",
  "status": "PROPOSED, APPROVED, DISAPPROVED or KILLED.",
  "ayes": "How many members voted for it.",
  "nays": "How many voted against it.",
  "end_height": "Where it was closed.",
  "enacted": "Whether its call succeeded.",
  "call_hash": "Of the proposed call.",
  "call": "Pallet.call_name.",
  "args": "Of that call."
}');

create view analytics.motion_votes as
select motion_id as motion, height, time, voter, aye from public.motion_vote;
call store.describe_view('analytics.motion_votes', 'Each vote on a motion, changed ones too.', '{
  "motion": "Its id in motions.",
  "voter": "The member.",
  "aye": "False: against."
}');

create view analytics.elections as
select e.round, e.height, e.time, s.account, s.backing, s.elected
from public.election e
join public.election_seat s on s.election_id = e.id;
call store.describe_view('analytics.elections', 'Each member and runner-up in each election of the council.', '{
  "round": "How many elections there have been, with this one.",
  "account": "The candidate.",
  "backing": "The stake that the election gave it.",
  "elected": "False: a runner-up."
}');

create view analytics.election_votes as
select height, time, voter, candidates, amount, standing, end_height from public.election_vote;
call store.describe_view('analytics.election_votes', 'Each ballot in the elections of the council.', '{
  "voter": "Who cast it.",
  "candidates": "Whom it approves.",
  "amount": "Its stake.",
  "standing": "It counts in the next election.",
  "end_height": "Where it was changed or removed."
}');

create view analytics.spends as
select kind, index, height, time, proposer, beneficiary, amount, asset, status, end_height from public.spend;
call store.describe_view('analytics.spends', 'Each payment from the treasury, at the block where it was proposed.', '{
  "kind": "PROPOSAL: in the token, at the end of a spend period. ASSET: in any asset, when it is claimed.",
  "index": "Within its kind.",
  "proposer": "Null where governance made it directly.",
  "beneficiary": "Null where it is a location that names no account.",
  "amount": "In the smallest unit of its asset.",
  "asset": "As the runtime names it. Null for the token of the chain.",
  "status": "PROPOSED, APPROVED, PAID, FAILED, REJECTED, VOIDED or EXPIRED.",
  "end_height": "Where it was paid or given up."
}');

create view analytics.spend_periods as
select height, time, budget, spent, burnt, rollover from public.spend_period;
call store.describe_view('analytics.spend_periods', 'The end of each spend period of the treasury.', '{
  "budget": "What the treasury held.",
  "spent": "Paid out, or set aside for bounties.",
  "burnt": "The part of the rest that was burnt.",
  "rollover": "What it kept."
}');

create view analytics.bounties as
select index, parent, height, time, proposer, description, value, fee, curator, beneficiary, payout, status, end_height
from public.bounty;
call store.describe_view('analytics.bounties', 'Each bounty and child bounty, at the block where it was proposed.', '{
  "index": "For a child bounty, within its parent.",
  "parent": "The index of the parent of a child bounty.",
  "proposer": "Null for a child bounty.",
  "description": "As text.",
  "value": "What it offers.",
  "fee": "The part of that for the curator.",
  "curator": "Who awards it.",
  "beneficiary": "Who won it.",
  "payout": "What the beneficiary got.",
  "status": "PROPOSED, APPROVED, FUNDED, CURATOR_PROPOSED, ACTIVE, AWARDED, CLAIMED, REJECTED or CANCELLED.",
  "end_height": "Where it was claimed or given up."
}');

-- Where one enactment ran within another, the inner one is the nearer cause, and ends first.
create view analytics.enacted_changes as
select distinct on (c.height, c.position, c.game, c.player)
  store.change_id(c.height, c.position, b.hash) as id, c.height, c.position, e.time, c.game, c.player,
  r.system, r.index as referendum, e.motion_id as motion
from public.enactment e
join store.changes c on c.height = e.height and c.event between e.first_event and e.event
join store.blocks b on b.height = c.height
left join public.referendum r on r.id = e.referendum_id
order by c.height, c.position, c.game, c.player, e.event;
call store.describe_view('analytics.enacted_changes', 'Each Metasave change that a referendum or a motion caused. Join changes on height and position.', '{
  "id": "Of the change.",
  "position": "Of the change in its block.",
  "game": "Whose data changed.",
  "player": "Null for world data.",
  "system": "Of the referendum: DEMOCRACY or OPENGOV.",
  "referendum": "Its index.",
  "motion": "Its id in motions."
}');
