-- Counts the commits that change what the API serves and do not go through the ledger, for servers that poll.
create table store.side_commits (
  is_only_row boolean primary key default true check (is_only_row),
  count bigint not null
);
insert into store.side_commits (count) values (0);
