-- How many of the blocks that it asks for its tables were built without.
alter table store.squids add column missed_blocks integer not null default 0;
