do $$
declare
  view_name text;
begin
  foreach view_name in array array['proposals', 'referenda', 'motions', 'spends', 'bounties'] loop
    execute format(
      'comment on column analytics.%I.status is %L',
      view_name,
      (select col_description(attrelid, attnum) from pg_attribute
       where attrelid = format('analytics.%I', view_name)::regclass and attname = 'status')
        || ' UNKNOWN where it left storage in a gap.'
    );
  end loop;
end
$$;
