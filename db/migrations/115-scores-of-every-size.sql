-- A score is any player's value of 1, 2, 4, 8 or 16 bytes, read as a signed integer. Every numeric type orders these in
-- at most two runs, so one index serves them all, and a manifest changes no row.
drop index if exists store.scores_standing, store.scores_in_time;
drop function store.score_point;
alter table store.scores alter score type numeric, add size smallint not null default 4;
alter table store.scores alter size drop default;

insert into store.scores (entry, key_id, size, score, height, until)
select entry, (select key_id from store.entries where id = entry), size,
  (
    select trunc(sum(get_byte(value, place) * 256::numeric ^ place) - (get_byte(value, size - 1) >> 7) * 256::numeric ^ size)
    from generate_series(0, size - 1) place
  ),
  height, until
from (
  select entry, height, octet_length(value) as size, case when octet_length(value) <= 16 then value end as value,
    lead(height, 1, 2147483647) over (partition by entry order by height, position) as until
  from store.changes where player is not null
) spans
where size in (1, 2, 8, 16) and height < until;

create or replace view public.game_key as
select k.game || '-' || to_hex(k.key_id) as id, k.game::text as game_id,
  case when k.is_player then 'PLAYER' else 'WORLD' end as scope, k.route::text, k.key, store.text_of(k.key) as key_text,
  k.height as first_height,
  (
    select count(*)::integer from store.entries e
    where e.key_id = k.key_id and e.game = k.game
      and (select value is not null from store.changes where entry = e.id order by height desc, position desc limit 1)
  ) as entry_count,
  exists (select from store.scores s where s.key_id = k.key_id and s.size = 4 and s.until = 2147483647) as has_scores
from store.game_keys k;

-- How many scores a key has, with a row for each step of the indexer that changed that. From block `heights[i]` on there
-- are `earlier + gained[i]`.
create table store.score_counts (
  key_id bigint not null,
  -- The first of `heights`.
  height integer not null,
  earlier integer not null,
  size smallint not null,
  -- False for the scores that are NaN or an infinity as floats.
  is_finite boolean not null,
  heights integer[] not null,
  gained integer[] not null,
  primary key (key_id, size, is_finite, height)
);

insert into store.score_counts (key_id, size, is_finite, height, earlier, heights, gained)
select key_id, size, is_finite, step.height,
  sum(sum(gain)) over (partition by key_id, size, is_finite order by step.height) - sum(gain),
  array[step.height], array[sum(gain)]
from store.scores,
  lateral (values (height, 1), (until, -1)) step (height, gain),
  lateral (
    select case size
      when 4 then (score::bigint >> 23) & 255 <> 255
      when 8 then (score::bigint >> 52) & 2047 <> 2047
      else true
    end
  ) kind (is_finite)
where step.height < 2147483647
group by key_id, size, is_finite, step.height
having sum(gain) <> 0;

-- The same as `store.score_level`, for a score that may have more than 32 bits. Its first 24 significant bits choose a
-- cell. The lower half of the cell is for the ties of the score that has no further bits, and the upper for the next 21.
create function store.wide_score_level(score numeric, tie bigint) returns bigint
language plpgsql immutable parallel safe
as $$
declare
  float_bytes bytea := float8send(abs(score)::float8);
  dropped_bits integer := greatest(0, (get_byte(float_bytes, 0) << 4 | (get_byte(float_bytes, 1) >> 4)) - 1022 - 24);
  unit numeric := trunc(2::numeric ^ dropped_bits);
  rest numeric := (score % unit + unit) % unit;
begin
  return (sign(score) * dropped_bits * 8388608 + div(score - rest, unit)) * 4194304
    + case when rest = 0 then tie else 2097152 + div(rest * 2097152, unit) end;
end
$$;

-- 53 bits that never fall as (score, entry) rises. Few rows share a level, so it orders a board all but exactly.
create function store.score_level(size smallint, score numeric, entry bigint) returns bigint
language sql immutable parallel safe
return case when size <= 4
  then score::bigint * 2097152 + (entry << 21) / (entry + 8388608)
  else store.wide_score_level(score, (entry << 21) / (entry + 8388608))
end;

-- Draws the boards side by side in a plane, heights along x and levels along y, so that a spatial index finds the top
-- scores of any past block as the lines nearest to a point. x is stretched, so that the index parts boards before levels.
create function store.score_point(key_id bigint, size smallint, height integer, score numeric, entry bigint) returns point
language sql immutable parallel safe
return point(
  (((key_id # (size::bigint << 16)) & 2097151) * 4294967296 + height) * 1048576::float8,
  store.score_level(size, score, entry)
);
