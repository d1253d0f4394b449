-- The sum of three 64-bit words, wrapping round. Shifts do not check for overflow, unlike additions.
create function store.wrapping_sum(a bigint, b bigint, c bigint) returns bigint
language sql immutable parallel safe
return (((a >> 32) + (b >> 32) + (c >> 32) + (((a & 4294967295) + (b & 4294967295) + (c & 4294967295)) >> 32)) << 32)
  | (((a & 4294967295) + (b & 4294967295) + (c & 4294967295)) & 4294967295);

-- The first two bytes of BLAKE2b-512 (RFC 7693) over "SS58PRE" and the payload, which together fit one block.
create function store.ss58_checksum(payload bytea) returns bytea
language plpgsql immutable strict parallel safe
as $$
declare
  iv constant bigint[] := array[
    x'6a09e667f3bcc908', x'bb67ae8584caa73b', x'3c6ef372fe94f82b', x'a54ff53a5f1d36f1',
    x'510e527fade682d1', x'9b05688c2b3e6c1f', x'1f83d9abfb41bd6b', x'5be0cd19137e2179']::bigint[];
  -- The order of the message's words in each round, and the four places of the state that each mixing stirs.
  schedule constant bytea := decode(regexp_replace(
    '0123456789abcdef' || 'ea489fd61c02b753' || 'b8c052fdae367194' || '7931dcbe265a40f8' || '905724afe1bc683d' ||
    '2c6a0b834d75fe19' || 'c51fed4a0763928b' || 'db7ec13950f4862a' || '6fe9b308c2d714a5' || 'a2847615fb9e3cd0',
    '.', '0\&', 'g'), 'hex');
  places constant integer[] := '{1,5,9,13, 2,6,10,14, 3,7,11,15, 4,8,12,16, 1,6,11,16, 2,7,12,13, 3,8,9,14, 4,5,10,15}';
  input constant bytea := 'SS58PRE'::bytea || payload;
  first_word constant bigint := iv[1] # 16842816; -- 64 bytes of digest, no key
  words bigint[] := array_fill(0, array[16]);
  v bigint[] := iv || iv;
  a integer; b integer; c integer; d integer;
  turn integer;
  x bigint;
begin
  for i in 0 .. length(input) - 1 loop
    words[i / 8 + 1] := words[i / 8 + 1] | (get_byte(input, i)::bigint << (8 * (i % 8)));
  end loop;
  v[1] := first_word;
  v[13] := v[13] # length(input);
  v[15] := ~v[15];
  -- Twelve rounds of eight mixings, each in two halves.
  for half in 0 .. 191 loop
    turn := half % 16 / 2 * 4;
    a := places[turn + 1]; b := places[turn + 2]; c := places[turn + 3]; d := places[turn + 4];
    v[a] := store.wrapping_sum(v[a], v[b], words[get_byte(schedule, half % 160) + 1]);
    x := v[d] # v[a];
    turn := case half % 2 when 0 then 32 else 16 end;
    v[d] := ((x >> turn) & ~(-1::bigint << (64 - turn))) | (x << (64 - turn));
    v[c] := store.wrapping_sum(v[c], v[d], 0);
    x := v[b] # v[c];
    turn := case half % 2 when 0 then 24 else 63 end;
    v[b] := ((x >> turn) & ~(-1::bigint << (64 - turn))) | (x << (64 - turn));
  end loop;
  x := first_word # v[1] # v[9];
  return set_byte(set_byte('\x0000', 0, (x & 255)::integer), 1, ((x >> 8) & 255)::integer);
end
$$;

create function store.base58_digits() returns text
language sql immutable parallel safe
return '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz';

create function store.to_base58(bytes bytea) returns text
language plpgsql immutable strict parallel safe
as $$
declare
  number numeric := 0;
  result text := '';
begin
  for i in 0 .. length(bytes) - 1 loop
    number := number * 256 + get_byte(bytes, i);
  end loop;
  while number > 0 loop
    result := substr(store.base58_digits(), mod(number, 58)::integer + 1, 1) || result;
    number := div(number, 58);
  end loop;
  return repeat('1', length(bytes) - length(ltrim(bytes, '\x00'::bytea))) || result;
end
$$;

create function store.from_base58(encoded text) returns bytea
language plpgsql immutable strict parallel safe
as $$
declare
  number numeric := 0;
  result bytea := '';
begin
  for i in 1 .. length(encoded) loop
    number := number * 58 + strpos(store.base58_digits(), substr(encoded, i, 1)) - 1;
  end loop;
  while number > 0 loop
    result := set_byte('\x00', 0, mod(number, 256)::integer) || result;
    number := div(number, 256);
  end loop;
  return decode(repeat('00', length(encoded) - length(ltrim(encoded, '1'))), 'hex') || result;
end
$$;

-- Immutable although it reads the prefix, which a database keeps for life: so a filter computes it once, not for each row.
create function analytics.address(address text) returns text
language plpgsql immutable strict parallel safe security definer set search_path = pg_catalog, pg_temp
as $$
declare
  typed constant text := btrim(address, E' \t\r\n');
  prefix constant integer := (select ss58_prefix from store.chain);
  bytes bytea;
  public_key bytea;
begin
  if typed ~* '^[0\\]x[0-9a-f]{40}$' then
    return '0x' || lower(substr(typed, 3));
  elsif typed ~* '^([0\\]x)?[0-9a-f]{64}$' then
    public_key := decode(right(typed, 64), 'hex');
  elsif typed ~ ('^[' || store.base58_digits() || ']{32,50}$') then
    bytes := store.from_base58(typed);
    if length(bytes) = 35 + get_byte(bytes, 0) / 64 and get_byte(bytes, 0) < 128
      and store.ss58_checksum(substr(bytes, 1, length(bytes) - 2)) = substr(bytes, length(bytes) - 1) then
      public_key := substr(bytes, length(bytes) - 33, 32);
    end if;
  end if;
  if public_key is null then
    raise invalid_parameter_value using
      message = format('%L is not an address', left(typed, 80)),
      hint = 'Give it in SS58, with any prefix, or as 0x and the public key.';
  end if;
  -- A prefix from 64 up is spread over two bytes.
  bytes := case when prefix < 64 then set_byte('\x00', 0, prefix)
    else set_byte(set_byte('\x0000', 0, 64 | ((prefix & 252) >> 2)), 1, (prefix >> 8) | ((prefix & 3) << 6)) end || public_key;
  return store.to_base58(bytes || store.ss58_checksum(bytes));
end
$$;
comment on function analytics.address(text) is
  'An address as this chain writes it, from SS58 with any prefix or a public key in hex. Anything else is an error.';
