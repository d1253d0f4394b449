-- How the blocks from a height up to the next row's are held to their state roots. Below the first row none is.
create table store.proof_levels (
  height integer primary key,
  level text not null check (level in ('EACH_BLOCK', 'SPAN_ENDS', 'HOLES', 'NONE'))
);

-- The first write that no call or event explained. It outlasts a fork and `reindex`, since the chain may do so again.
alter table store.chain add column hidden_write_at integer;
