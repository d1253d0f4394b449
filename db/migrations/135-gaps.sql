-- Blocks that no node could give any more, both heights included. The block on either side is stored, and final.
create table store.gaps (
  from_height integer primary key,
  to_height integer not null check (to_height >= from_height)
);

create view analytics.gaps as
select g.from_height, g.to_height, g.to_height - g.from_height + 1 as blocks, before.time as time_before,
  after.time as time_after
from store.gaps g
left join store.blocks before on before.height = g.from_height - 1
left join store.blocks after on after.height = g.to_height + 1;
comment on view analytics.gaps is 'Runs of blocks that the index went on without. No other view has their calls, events or changes.';
comment on column analytics.gaps.from_height is 'The first missing block.';
comment on column analytics.gaps.to_height is 'The last missing block. The next one has the net changes, with source STORAGE.';
comment on column analytics.gaps.blocks is 'How many are missing.';
comment on column analytics.gaps.time_before is 'Of the block before the gap.';
comment on column analytics.gaps.time_after is 'Of the block after the gap.';
comment on view analytics.blocks is 'Every block of the best chain, but for those in gaps.';

-- Each gives true or fails. As a condition that names no column, it is checked once, before any row is read.
create function store.require_outside_gaps(at_height bigint) returns boolean
language plpgsql stable parallel safe
as $$
declare
  gap record;
begin
  select * into gap from analytics.gaps where at_height between from_height and to_height;
  if found then
    raise 'Block % is in a gap: the index went on without blocks % to %. [BLOCK_IN_GAP]', at_height, gap.from_height, gap.to_height
      using errcode = 'no_data_found', hint = 'analytics.gaps lists the gaps.';
  end if;
  return true;
end
$$;

create function store.require_outside_gaps(moment timestamptz) returns boolean
language plpgsql stable parallel safe
as $$
declare
  gap record;
begin
  select * into gap from analytics.gaps where moment > coalesce(time_before, '-infinity') and moment < time_after;
  if found then
    raise 'The time % is in a gap: the index went on without blocks % to %. [BLOCK_IN_GAP]', moment, gap.from_height, gap.to_height
      using errcode = 'no_data_found', hint = 'analytics.gaps lists the gaps.';
  end if;
  return true;
end
$$;
