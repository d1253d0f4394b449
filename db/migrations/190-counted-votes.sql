-- What tells a changed vote from a removed one, and which delegations stood when a referendum ended.

alter table public.referendum add column end_position integer;
alter table public.delegation add column end_position integer;
alter table public.vote add column changed boolean;

update public.vote v
set changed = exists (
  select from public.vote later
  where later.voter = v.voter and later.referendum_id = v.referendum_id and later.height = v.end_height and later.id > v.id
)
where v.end_height is not null;
