-- What tells a changed vote from a removed one, and which delegations stood when a referendum ended.

alter table public.referendum add column end_position integer;
alter table public.delegation add column end_position integer;
alter table public.vote add column changed boolean;

-- A snapshot, whose votes have no height, ends all that stood before it. Those were neither changed nor removed.
update public.vote v
set changed = exists (
  select from public.vote later
  where later.voter = v.voter and later.referendum_id = v.referendum_id and later.height = v.end_height and later.id > v.id
)
where v.end_height is not null
  and not exists (select from public.vote taken where taken.height is null and left(taken.id, 10)::integer = v.end_height);

-- A vote is only ever updated to end it, so one that a fork brings back stands again.
update squid_processor.hot_change_log set change = jsonb_set(change, '{fields,changed}', 'null')
where change->>'table' = 'vote' and change->>'kind' = 'update';
