create table store.skips (
  height integer not null,
  subject text not null,
  item text not null,
  event integer,
  reason text not null,
  detail text not null
);
create index on store.skips (height);

create view analytics.skipped as
select s.height, b.time, s.subject, s.item, s.event, s.reason, s.detail
from store.skips s
left join store.blocks b on b.height = s.height;
comment on view analytics.skipped is 'What could not be known of a block, and so is null or missing in the other views.';
comment on column analytics.skipped.height is 'The block.';
comment on column analytics.skipped.time is 'The time of that block.';
comment on column analytics.skipped.subject is 'Such as staking or governance.';
comment on column analytics.skipped.item is 'An event, call, storage item or constant, or the part of the subject that lacks this block.';
comment on column analytics.skipped.event is 'The index in the block, where the item is an event.';
comment on column analytics.skipped.reason is 'UNKNOWN_SHAPE, PRUNED, TOO_BIG, or NOT_TOLD where the chain does not keep it.';
comment on column analytics.skipped.detail is 'In words.';
