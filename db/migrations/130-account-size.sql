-- In bytes, as the runtime states it.
alter table store.chain add column account_size integer;

-- Immutable although it reads the prefix, so that a filter computes it once, and not for each row.
-- Only a whole reindex changes the prefix, and that drops the plans which hold a result.
create or replace function analytics.address(address text) returns text
language plpgsql immutable strict parallel safe security definer set search_path = pg_catalog, pg_temp
as $$
declare
  typed constant text := btrim(address, E' \t\r\n');
  prefix constant integer := (select ss58_prefix from store.chain);
  bytes bytea;
  public_key bytea;
begin
  if typed ~* '^([0\\]x)?[0-9a-f]{40}$' then
    return '0x' || lower(right(typed, 40));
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
