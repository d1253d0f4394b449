-- How many entries hold a value under the key, at the best block.
alter table store.game_keys add entries integer not null default 0;

-- How many changes a game has had, with a row for each step of the indexer that changed it, or several for a long step.
-- Up to block `heights[i]` there were `earlier + gained[i]`. Pruning leaves these as they are, so only differences count.
create table store.change_counts (
  -- -1 for all games together.
  game bigint not null,
  earlier bigint not null,
  -- The first of `heights`.
  height integer not null,
  heights integer[] not null,
  gained integer[] not null,
  primary key (game, height)
);

create function store.changes_up_to(of_game bigint, last_height integer) returns bigint
language sql stable parallel safe
return coalesce((
  select earlier + gained[width_bucket(last_height, heights)] from store.change_counts
  where game = of_game and height <= last_height order by height desc limit 1
), 0);

-- In steps of store.entry_rows.id: the counts of entries
update store.game_keys k set entries = entries + held.count
from (
  select game, key_id, count(*) from store.entry_rows e
  where id between $1 and $2
    and (select has_value from store.changes where entry = e.id order by height desc, position desc limit 1)
  group by game, key_id
) held
where k.game = held.game and k.key_id = held.key_id;

-- In steps of store.change_rows.height: the counts of changes
insert into store.change_counts (game, earlier, height, heights, gained)
select game, store.changes_up_to(game, $1 - 1), min(height), array_agg(height order by height), array_agg(gained order by height)
from (
  select game, height, sum(count) over so_far as gained, (row_number() over so_far - 1) / 128 as part
  from (
    select coalesce(game, -1) as game, height, count(*) from store.change_rows
    where height between $1 and $2 group by height, rollup (game)
  ) blocks
  window so_far as (partition by game order by height)
) running
group by game, part;

-- In one step: the view of keys
create or replace view public.game_key as
select k.game || '-' || to_hex(k.key_id) as id, k.game::text as game_id,
  case when k.is_player then 'PLAYER' else 'WORLD' end as scope, k.route::text, k.key, store.text_of(k.key) as key_text,
  k.height as first_height, k.entries as entry_count,
  -- The order keeps the planner to the index. For `exists` it would scan the table, and hope to meet a row soon.
  (select score from store.scores s where s.key_id = k.key_id and s.size = 4 and s.until = 2147483647 order by score limit 1)
    is not null as has_scores
from store.game_keys k;
