-- The codec of sdk/typescript/src/manifest, for the views. Each function gives null for what does not fit.
-- None catches an error, since that would keep every query of those views from running in parallel.

-- The shortest decimal that reads back as this float, as JavaScript finds it.
create function store.shortest_decimal(exact float8, is_single boolean) returns numeric
language plpgsql immutable strict parallel safe set extra_float_digits = 1
as $$
declare
  size constant float8 := abs(exact);
  printed numeric := case when is_single then size::float4::text else size::text end;
  places integer;
  candidate numeric;
begin
  -- PostgreSQL never prints a decimal that lies halfway to the next float, which may be shorter. And JavaScript reads
  -- an f32 by way of an f64, which moves a few decimals to the neighbour.
  if is_single or size >= 2 ^ 53 then
    places := scale(printed) - (length(printed::text) - length(rtrim(printed::text, '0'))) - 1;
    foreach candidate in array array[
      trunc(printed, places), trunc(printed, places) + ('1e' || -places)::numeric, printed, round(size::text::numeric, places + 2)
    ] loop
      -- A cast past the largest float would raise an error.
      continue when candidate > case when is_single then 3.4028235e38 else 1.7976931348623157e308 end;
      if size = (case when is_single then candidate::float8::float4 else candidate::float8 end) then
        printed := trim_scale(candidate);
        exit;
      end if;
    end loop;
  end if;
  return case when exact < 0 then -printed else printed end;
end
$$;

-- For a numeric type's name, such as u64, and null for any other.
create function store.number_size(kind text) returns integer
language sql immutable parallel safe
return case right(kind, -1) when '8' then 1 when '16' then 2 when '32' then 4 when '64' then 8 when '128' then 16 end;

create function store.read_number(kind text, bytes bytea) returns numeric
language plpgsql immutable strict parallel safe
as $$
declare
  size constant integer := store.number_size(kind);
  whole numeric;
  bits bigint := 0;
  fraction_bits constant integer := case size when 4 then 23 else 52 end;
  bias constant integer := case size when 4 then 127 else 1023 end;
  exponent integer;
begin
  if size is distinct from octet_length(bytes) then
    return null;
  elsif left(kind, 1) <> 'f' then
    whole := get_byte(bytes, size - 1);
    if left(kind, 1) = 'i' and whole >= 128 then
      whole := whole - 256;
    end if;
    for i in reverse size - 2 .. 0 loop
      whole := whole * 256 + get_byte(bytes, i);
    end loop;
    return whole;
  end if;

  for i in reverse size - 1 .. 0 loop
    bits := (bits << 8) | get_byte(bytes, i);
  end loop;
  exponent := (bits >> fraction_bits) & (2 * bias + 1);
  if exponent = 2 * bias + 1 then
    return null;
  end if;
  bits := (bits & ((1::bigint << fraction_bits) - 1)) | (least(exponent, 1)::bigint << fraction_bits);
  return store.shortest_decimal(
    case when get_byte(bytes, size - 1) >= 128 then -bits else bits end
      * 2::float8 ^ (greatest(exponent, 1) - bias - fraction_bits),
    size = 4);
end
$$;

-- A number of JSON, rounded to an f64. As written, it may be past what numeric holds.
create function store.read_json_number(written text) returns numeric
language plpgsql immutable strict parallel safe
as $$
declare
  mantissa constant text := ltrim(split_part(translate(written, 'E', 'e'), 'e', 1), '-');
  exponent constant text := split_part(translate(written, 'E', 'e'), 'e', 2);
  digits text := ltrim(replace(mantissa, '.', ''), '0');
  -- The number is 0.digits times ten to this power.
  magnitude bigint := length(digits) - length(split_part(mantissa, '.', 2));
  size numeric;
begin
  if digits = '' then
    return 0;
  elsif length(ltrim(exponent, '+-0')) > 10 then
    return null;
  end if;
  magnitude := magnitude + coalesce(nullif(exponent, '')::bigint, 0);
  if magnitude not between -323 and 309 then
    return null;
  end if;
  -- Past 800 digits, all that matters to the rounding is whether any follow.
  digits := rtrim(digits, '0');
  size := ('0.' || left(digits, 800) || case when length(digits) > 800 then '1' else '' end || 'e' || magnitude)::numeric;
  if (magnitude = 309 and size >= 2::numeric ^ 1024 - 2::numeric ^ 970) or (magnitude = -323 and size * 2::numeric ^ 1075 <= 1) then
    return null;
  end if;
  return store.shortest_decimal((case when left(written, 1) = '-' then -size else size end)::float8, false);
end
$$;

-- Checks the text in a few passes, and only then hands it to the parser, which raises errors and has no limit of depth.
create function store.read_json(written text) returns jsonb
language plpgsql stable strict parallel safe
as $$
declare
  -- What is left of the text once each string is a quote, and each other value that has been checked a zero.
  outline text := replace(replace(written, '\\', '__'), '\"', '__');
  before text;
  -- Any other number is the shortest form of its f64 already.
  long_number constant text := '[0-9.]{16}|[0-9][eE][+-]?[0-9]{3}';
  has_long_numbers boolean;
begin
  -- Of the escapes, NUL and half of a surrogate pair are refused.
  if outline !~ ('^(?:[^"\\]|"(?:[^"\\\u0001-\u001f]|\\[/bfnrt]|\\u(?:[0-9a-ce-fA-CE-F][0-9a-fA-F]{3}|[dD][0-7][0-9a-fA-F]{2}'
      || '|[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}))*")*$')
    or strpos(outline, '\u0000') > 0
    or (getdatabaseencoding() = 'SQL_ASCII' and outline ~ '\\u(?!00[0-7])') then
    return null;
  end if;
  outline := regexp_replace(outline, '"[^"]*"', '"', 'g');
  has_long_numbers := outline ~ long_number;
  outline := regexp_replace(outline, 'true|false|null|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?', '0', 'g');
  outline := translate(outline, E' \t\n\r', '');
  for depth in 1 .. 64 loop
    before := outline;
    outline := regexp_replace(outline, '\[(?:["0](?:,["0])*)?\]|\{(?:":["0](?:,":["0])*)?\}', '0', 'g');
    exit when outline in (before, '0');
  end loop;
  if outline not in ('0', '"') then
    return null;
  elsif not has_long_numbers then
    return written::jsonb;
  end if;
  return (
    select case when count(*) = count(token) then string_agg(token, '' order by place)::jsonb end
    from (
      select place, case when (ascii(piece[1]) = 45 or ascii(piece[1]) between 48 and 57) and piece[1] ~ long_number
        then store.read_json_number(piece[1])::text else piece[1] end as token
      from regexp_matches(written, '(?:"(?:[^"\\]|\\.)*"|[^-"0-9])+|[-0-9][-+.0-9eE]*', 'g') with ordinality pieces (piece, place)
      offset 0
    ) tokens
  );
end
$$;

-- A value of a type that is no composite, from all of these bytes.
create function store.read_simple(kind text, bytes bytea) returns jsonb
language plpgsql stable strict parallel safe
as $$
begin
  return case kind
    when 'bool' then case bytes when '\x00' then 'false'::jsonb when '\x01' then 'true' end
    when 'address' then case when octet_length(bytes) = 32 then to_jsonb(analytics.address(encode(bytes, 'hex'))) end
    when 'text' then to_jsonb(store.text_of(bytes))
    when 'json' then store.read_json(store.text_of(bytes))
    when 'bytes' then to_jsonb('0x' || encode(bytes, 'hex'))
    else case when kind in ('u64', 'i64', 'u128', 'i128')
      then to_jsonb(store.read_number(kind, bytes)::text) else to_jsonb(store.read_number(kind, bytes)) end
  end;
end
$$;

-- One part of a composite, from `place` on. It counts down the parts and the addresses that the value may still have.
create function store.read_part(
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
    size := coalesce(size, case kind when 'bool' then 1 when 'address' then 32 else store.number_size(kind) end);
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

-- The API's `data`. An address takes a hundred times as long as another part, so a value with very many is left out.
create function store.data_of(declared jsonb, bytes bytea) returns jsonb
language plpgsql stable strict parallel safe security definer
set search_path = pg_catalog, pg_temp set standard_conforming_strings = on
as $$
declare
  whole record;
begin
  if jsonb_typeof(declared) = 'string' then
    return store.read_simple(declared #>> '{}', bytes);
  end if;
  -- The copy is fetched and decompressed once, and the stored value would be at each use.
  whole := store.read_part(declared, bytes || ''::bytea, 0, 16384, 1024);
  return case when whole.place = octet_length(bytes) then whole.data end;
end
$$;

-- The API's `number`. A null type is an undeclared key's.
create function store.number_of(declared jsonb, bytes bytea) returns numeric
language plpgsql immutable parallel safe security definer set search_path = pg_catalog, pg_temp
as $$
begin
  return case when declared is null then store.int_of(bytes)
    when jsonb_typeof(declared) = 'string' then store.read_number(declared #>> '{}', bytes) end;
end
$$;
