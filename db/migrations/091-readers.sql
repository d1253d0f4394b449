-- Runs the statement of `metasave sql`. A read-only transaction does not stop a superuser's functions from writing
-- files or ending sessions, and SET ROLE can be undone by the statement itself. In here it cannot.
create function store.read_rows(statement text) returns setof text
language plpgsql security definer
as $$
declare
  found_row record;
begin
  for found_row in execute statement loop
    return next found_row::text;
  end loop;
end
$$;

-- Lets the role metasave_analyst read the schema analytics. False where the role is missing and may not be created.
-- It runs after every migration, and puts right what a restore without owners and grants leaves.
create function store.admit_analysts() returns boolean
language plpgsql
as $$
begin
  revoke all on function store.read_rows from public;
  if (select rolsuper from pg_proc join pg_roles on pg_roles.oid = proowner where pg_proc.oid = 'store.read_rows'::regproc) then
    alter function store.read_rows owner to pg_read_all_data;
  end if;
  if to_regrole('metasave_analyst') is null then
    begin
      create role metasave_analyst nologin;
    exception
      -- Roles belong to the whole server, so the migration of another database may have been quicker.
      when duplicate_object or unique_violation then null;
      when insufficient_privilege then return false;
    end;
  end if;
  grant usage on schema analytics to metasave_analyst;
  grant select on all tables in schema analytics to metasave_analyst;
  return true;
end
$$;
