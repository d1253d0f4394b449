-- Each gives true, or fails where the state is not known. No rows would say that it was empty.
create function store.require_known_state(at_height bigint) returns boolean
language plpgsql stable parallel safe
as $$
declare
  first_block integer := (select first_height from analytics.chain);
begin
  if first_block > 0 and at_height < first_block then
    raise 'There is no block %: the index starts at block %. [BLOCK_NOT_INDEXED]', at_height, first_block
      using errcode = 'no_data_found';
  end if;
  return true;
end
$$;

create function store.require_known_state(moment timestamptz) returns boolean
language plpgsql stable strict parallel safe
as $$
declare
  last_before integer := (select height from analytics.blocks where time <= moment order by time desc, height desc limit 1);
  following record;
begin
  select height, time into following from analytics.blocks where height > coalesce(last_before, 0) order by height limit 1;
  if found and following.time is null then
    raise 'Block % has no timestamp, so it is not known which block stood at %. Give a height. [BLOCK_NOT_INDEXED]',
      following.height, moment using errcode = 'no_data_found';
  end if;
  if last_before is null and (select first_height from analytics.chain) > 0 then
    raise 'There is no block at or before %: the index starts at block %. [BLOCK_NOT_INDEXED]', moment, following.height
      using errcode = 'no_data_found';
  end if;
  return true;
end
$$;
