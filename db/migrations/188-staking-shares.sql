-- As the runtime rounds: to the nearest unit, and a half down.
create function store.perbill_of(amount numeric, parts numeric) returns numeric
language sql immutable parallel safe
return div(amount * parts + 499999999, 1e9);

-- What these pages of a validator's payout give to one exposure. As in the runtime, each ratio is cut to parts per
-- billion, and the commission is paid page by page. See public.unclaimed_reward for a validator with one page.
create function store.share_of(v public.validator_era, staker text, amount numeric, page integer, pages integer[])
returns numeric language plpgsql immutable strict parallel safe as $$
declare
  commission constant numeric := store.perbill_of(v.earned, v.commission);
  total constant numeric := nullif(v.total_stake, 0);
  share numeric := 0;
  paid_page integer;
begin
  if v.earned is null or v.earned = 0 then return v.earned; end if;
  if page = any(pages) then share := store.perbill_of(v.earned - commission, div(amount * 1e9, total)); end if;
  if staker <> v.validator then return share; end if;
  foreach paid_page in array pages loop
    share := share + case cardinality(v.page_stakes)
      when 1 then commission
      else store.perbill_of(commission, div(v.page_stakes[paid_page + 1]::numeric * 1e9, total))
    end;
  end loop;
  return share;
end
$$;

-- Subqueries and not joins, so that only the rows of a page are worked out, and only the fields that are asked for.
-- No payout has the page -1, which stands for a clipped nominator's.
create or replace view public.exposure as
select era || '-' || validator || '-' || staker as id, era, validator, staker, amount, page,
  (select store.share_of(v, x.staker, x.amount, coalesce(x.page, -1), array(select generate_series(0, cardinality(v.page_stakes) - 1)))
   from public.validator_era v where v.id = x.era || '-' || x.validator) as earned,
  (select store.share_of(v, x.staker, x.amount, coalesce(x.page, -1), v.unclaimed_pages)
   from public.validator_era v where v.id = x.era || '-' || x.validator) as unclaimed,
  (select e.expired from public.era e where e.id = x.era::text) as expired
from store.exposures x;

-- Each gives its rows in the order in which they are listed, in place of one that only found them.
drop index public.validator_era_validator_idx, public.stake_movement_stash_idx, public.slash_validator_idx,
  public.pool_movement_pool_idx, public.pool_movement_member_idx;
create index on public.validator_era (validator, era_id);
create index on public.stake_movement (stash, id);
create index on public.slash (validator, id);
create index on public.pool_movement (pool, id);
create index on public.pool_movement (member, id);

create index on public.session (era, index);
create index on public.pool_member (pool_id, points desc nulls last);
