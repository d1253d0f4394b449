-- Finds the accounts that nominate a validator, whether or not it was ever elected.
create index staker_targets on public.staker using gin (targets);
