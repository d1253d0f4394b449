create table store.squids (
  name text primary key,
  schema text not null unique,
  -- False where the last indexer was started without it.
  is_running boolean not null default true,
  -- Made up by the process that runs it, so that one which has been replaced can do nothing more.
  holder uuid not null,
  -- What its tables were built from. Null before they are.
  tables text[],
  layout text,
  -- Null also where they must be built again.
  version text,
  requests text,
  wants_changes boolean not null default false,
  -- The last block that it is done with.
  height integer,
  -- Grows whenever anything but a handler changes its tables, which voids the work that is under way.
  epoch integer not null default 0,
  error text,
  failed_height integer
);

-- Rows as they were before a block that is not final. `before` is null for a row that the block added.
create table store.squid_undo (
  height integer not null,
  place bigint generated always as identity,
  squid text not null,
  relation text not null,
  id text not null,
  before text,
  primary key (height, place)
);

create function store.keep_squid_row() returns trigger
language plpgsql
as $$
begin
  insert into store.squid_undo (height, squid, relation, id, before)
  values (
    current_setting('metasave.undo_height')::integer, tg_argv[0], tg_table_name, coalesce(old.id, new.id),
    case when tg_op <> 'INSERT' then old::text end
  );
  return null;
end
$$;

-- Takes a squid back to a height. Its log ends at finality, so from further down it loses its height and version:
-- whoever runs it then empties its tables, once it is sure that they can be filled again.
create function store.take_squid_back(squid_name text, kept integer) returns void
language plpgsql
as $$
declare
  finalized integer := (select finalized_height from store.chain);
  undo_above integer := greatest(kept, finalized);
  taken store.squids;
  foreign_keys text;
  -- As a name it is cut short just as the table's own is.
  table_name name;
begin
  -- Its tables may have been emptied since the caller looked.
  select * into taken from store.squids where name = squid_name and height > kept for update;
  if not found then return; end if;

  select string_agg(format('%I.%I', taken.schema, conname), ', ') into foreign_keys from pg_constraint
  where connamespace = to_regnamespace(quote_ident(taken.schema)) and contype = 'f' and condeferrable;
  if foreign_keys is not null then execute format('set constraints %s deferred', foreign_keys); end if;
  foreach table_name in array taken.tables loop
    continue when to_regclass(format('%I.%I', taken.schema, table_name)) is null or not exists (
      select from store.squid_undo where height > undo_above and squid = squid_name and relation = table_name
    );
    execute format(
      'delete from %I.%I where id = any(array(
         select id from store.squid_undo where height > $1 and squid = $2 and relation = $3))',
      taken.schema, table_name
    ) using undo_above, squid_name, table_name;
    execute format(
      'with restored as materialized (
         select before::%1$I.%2$I as whole from (
           select distinct on (id) before from store.squid_undo
           where height > $1 and squid = $2 and relation = $3 order by id, height, place
         ) oldest where before is not null
       ) insert into %1$I.%2$I select (whole).* from restored',
      taken.schema, table_name
    ) using undo_above, squid_name, table_name;
  end loop;
  if foreign_keys is not null then execute format('set constraints %s immediate', foreign_keys); end if;

  delete from store.squid_undo where height > undo_above and squid = squid_name;
  update store.squids set height = kept, epoch = epoch + 1 where name = squid_name;
  if kept < finalized then update store.squids set height = null, version = null where name = squid_name; end if;
exception
  -- Somebody has altered its tables or refers to them. That must not stop the index.
  when data_exception or integrity_constraint_violation or syntax_error_or_access_rule_violation or feature_not_supported then
    update store.squids
    set height = null, version = null, epoch = epoch + 1, failed_height = null,
      error = format('Its tables could not be taken back to block %s: %s', kept, sqlerrm)
    where name = squid_name;
end
$$;
