alter table store.reaction_rules
  -- The rule has also acted on the changes below this position in the block after `height`.
  add column position integer not null default 0,
  -- Counts the times that dead letters were put back, which a courier would not find behind its place.
  add column revivals integer not null default 0;

-- Webhooks of one lane go in order: a player's address, or the id of the game whose world changed.
alter table store.reaction_deliveries add column lane text collate "C" not null default '';
-- A body is not read as JSON, which PostgreSQL refuses where a key holds a NUL. These fields precede all players' bytes.
update store.reaction_deliveries
set lane = (select coalesce(found[2], found[1], '') from regexp_match(payload, '"game":(\d+),"player":(?:null|"(\w+)")') found)
where action = 'WEBHOOK' and status in ('WAITING', 'DEAD');

create index on store.reaction_deliveries (rule, lane, number) where status = 'WAITING';
create index on store.reaction_deliveries (rule, target, number) where target is not null;
create index on store.reaction_deliveries (rule) where status = 'DEAD' or (status = 'WAITING' and attempts > 0);

-- Sum `count` for the deliveries of a status. New ones are counted apart, so that the indexer never waits for a courier.
create table store.reaction_counts (
  rule text collate "C" not null references store.reaction_rules on delete cascade,
  status text not null,
  is_intake boolean not null,
  count bigint not null,
  primary key (rule, status, is_intake)
);
insert into store.reaction_counts select rule, status, false, count(*) from store.reaction_deliveries group by 1, 2;

create function store.count_deliveries() returns trigger
language plpgsql as $$
declare
  steps store.reaction_counts[] := '{}';
begin
  if tg_op <> 'DELETE' then
    steps := array(select (rule, status, tg_op = 'INSERT', count(*))::store.reaction_counts from new_rows group by rule, status);
  end if;
  if tg_op <> 'INSERT' then
    steps := steps || array(select (rule, status, false, -count(*))::store.reaction_counts from old_rows group by rule, status);
  end if;
  -- In one order, against deadlocks. The join leaves out a rule that is being forgotten.
  insert into store.reaction_counts as counts
  select step.rule, step.status, step.is_intake, sum(step.count)
  from unnest(steps) step join store.reaction_rules on name = step.rule
  group by 1, 2, 3 having sum(step.count) <> 0 order by 1, 2
  on conflict (rule, status, is_intake) do update set count = counts.count + excluded.count;
  return null;
end
$$;
create trigger count_inserts after insert on store.reaction_deliveries
  referencing new table as new_rows execute function store.count_deliveries();
create trigger count_updates after update on store.reaction_deliveries
  referencing old table as old_rows new table as new_rows execute function store.count_deliveries();
create trigger count_deletes after delete on store.reaction_deliveries
  referencing old table as old_rows execute function store.count_deliveries();
