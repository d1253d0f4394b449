-- A manifest's `address` is the chain's account, of 20 bytes or of 32.

-- A process that only serves may open this index before an indexer has asked the runtime.
update store.chain
set account_size = (select case when starts_with(account, '0x') then length(account) / 2 - 1 else 32 end from store.permission_changes limit 1);

create function store.address_size() returns integer
language sql stable parallel safe
return case (select account_size from store.chain) when 20 then 20 else 32 end;

-- A value of a type that is no composite, from all of these bytes.
create or replace function store.read_simple(kind text, bytes bytea) returns jsonb
language plpgsql stable strict parallel safe
as $$
begin
  return case kind
    when 'bool' then case bytes when '\x00' then 'false'::jsonb when '\x01' then 'true' end
    when 'address' then case when octet_length(bytes) = store.address_size() then to_jsonb(analytics.address(encode(bytes, 'hex'))) end
    when 'text' then to_jsonb(store.text_of(bytes))
    when 'json' then store.read_json(store.text_of(bytes))
    when 'bytes' then to_jsonb('0x' || encode(bytes, 'hex'))
    else case when kind in ('u64', 'i64', 'u128', 'i128')
      then to_jsonb(store.read_number(kind, bytes)::text) else to_jsonb(store.read_number(kind, bytes)) end
  end;
end
$$;

-- One part of a composite, from `place` on. It counts down the parts and the addresses that the value may still have.
create or replace function store.read_part(
  declared jsonb, bytes bytea, inout place integer, inout parts integer, inout addresses integer, out data jsonb
)
language plpgsql stable parallel safe
as $$
declare
  kind constant text := case when jsonb_typeof(declared) = 'string' then declared #>> '{}' end;
  total constant integer := octet_length(bytes);
  size integer;
  width integer;
  part record;
  inner_type jsonb;
  items jsonb[] := '{}';
begin
  parts := parts - 1;
  -- Every part takes at least a byte.
  if parts < 0 or place >= total then
    return;
  end if;

  if kind in ('text', 'json', 'bytes') or (kind is null and declared ? 'list') then
    -- SCALE's compact length, in its shortest form only.
    width := 1 << (get_byte(bytes, place) & 3);
    if width = 8 or place + width > total then
      return;
    end if;
    size := get_byte(bytes, place) >> 2;
    for i in 1 .. width - 1 loop
      size := size | (get_byte(bytes, place + i) << (8 * i - 2));
    end loop;
    place := place + width;
    if size < (case width when 1 then 0 when 2 then 64 else 16384 end) then
      return;
    end if;
  end if;

  if kind is not null then
    size := coalesce(size, case kind when 'bool' then 1 when 'address' then store.address_size() else store.number_size(kind) end);
    addresses := addresses - (kind = 'address')::integer;
    if size <= total - place and addresses >= 0 then
      data := store.read_simple(kind, substr(bytes, place + 1, size));
      place := place + size;
    end if;
  elsif declared ? 'enum' then
    data := declared #> array['enum', get_byte(bytes, place)::text];
    place := place + 1;
  elsif declared ? 'option' then
    place := place + 1;
    if get_byte(bytes, place - 1) = 0 then
      data := 'null';
    elsif get_byte(bytes, place - 1) = 1 then
      part := store.read_part(declared -> 'option', bytes, place, parts, addresses);
      place := part.place; parts := part.parts; addresses := part.addresses; data := part.data;
    end if;
  else
    inner_type := coalesce(declared -> 'list', declared #> '{array,0}');
    size := coalesce(size, (declared #> '{array,1}')::integer, jsonb_array_length(declared -> 'struct'));
    if size > least(parts, total - place) then
      return;
    end if;
    for i in 1 .. size loop
      part := store.read_part(coalesce(inner_type, declared #> array['struct', (i - 1)::text, '1']), bytes, place, parts, addresses);
      if part.data is null then
        return;
      end if;
      place := part.place; parts := part.parts; addresses := part.addresses; items[i] := part.data;
    end loop;
    if inner_type is not null then
      data := to_jsonb(items);
    else
      select jsonb_object_agg(declared #>> array['struct', (i - 1)::text, '0'], item) into data
      from unnest(items) with ordinality fields (item, i);
    end if;
  end if;
end
$$;
