# What each error code means. `npm run generate` holds this list to the source, and writes docs/reference/errors.md.

- title: Bad requests
  intro: The request must change before it can succeed.
  codes:
    GRAPHQL_PARSE_FAILED:
      means: The query is not valid GraphQL
      do: Correct it at the error's `locations`
    GRAPHQL_VALIDATION_FAILED:
      means: The query does not fit the schema
      do: Correct it at the error's `locations`
    BAD_INPUT:
      means: An argument or a variable is wrong, or a key, call or extrinsic does not fit the runtime
      do: The message says which part, and what fits
    BAD_ADDRESS:
      means: An account is neither SS58 nor `0x` with 20 or 32 bytes, or it has another size than this chain's accounts
      do: Correct it. The SDKs' `playerAddress` makes an address from your own player id
    BAD_GAME_ID:
      means: A game's id is not a whole number in range
      do: Correct it
    BAD_KEY:
      means: A key is neither text nor bytes, or a binding's pattern was used for a key that has its own declaration
      do: Correct it
    BAD_HEIGHT:
      means: A height is malformed, `--from` is past the chain's head or past `--to`, or `verify` lacks that block
      do: Correct it
    BAD_HASH:
      means: A block's hash is malformed
      do: Correct it
    BAD_EXTRINSIC_ID:
      means: An extrinsic's id is neither `HEIGHT-INDEX` nor a hash
      do: Correct it
    BAD_CURSOR:
      means: The cursor is damaged, or belongs to another query
      do: Pass it unchanged to the query that gave it
    UNKNOWN_PALLET:
      means: The runtime at that block has no pallet of that name
      do: The message gives the nearest name, and the query `metadata` lists them all
    UNKNOWN_ITEM:
      means: The pallet has no storage item or constant of that name at that block
      do: The message gives the nearest name
    PERSISTED_QUERY_NOT_FOUND:
      means: This server does not know the [persisted query's](../api.md) hash
      do: Send `query` too
    PERSISTED_QUERY_NOT_SUPPORTED:
      means: The persisted query's `version` is not 1
      do: Send `query` without it
    BAD_REQUEST:
      means: The HTTP request or the socket's message is malformed
      do: See the message
    NOT_FOUND:
      means: Nothing is at that path, or the index has no referendum or motion with that id
      do: Check the URL or the id
    METHOD_NOT_ALLOWED:
      means: The path does not take that HTTP method
      do: Use one of those in the `Allow` header
    NOT_ACCEPTABLE:
      means: The server can give none of the types in the `Accept` header
      do: Accept `application/json`
    UNSUPPORTED_MEDIA_TYPE:
      means: The request's body has a type that the server does not read
      do: Send `application/json`

- title: Limits and access
  intro: '[Limits and access](../limits.md) lists each limit and its setting.'
  codes:
    LIMIT_EXCEEDED:
      means: The request is past a limit, which `extensions.limit` names
      do: Ask for less, or raise the limit
    RATE_LIMITED:
      means: This client has too many requests or connections
      do: Wait as long as `Retry-After` says
    OVERLOADED:
      means: The database is up, but has too much to read
      do: Wait as long as `Retry-After` says
    UNAUTHENTICATED:
      means: 'The request has no known API key. From a commit handler: its `authenticate` gave null'
      do: Send a key, or sign the player in again
    FORBIDDEN:
      means: 'The request comes from a site or names a host that is not allowed. From a commit handler: it is for another player, game or route'
      do: See `api.origins` and `api.hosts`. Give the device and the handler the same game and route

- title: Blocks and data that the index lacks
  codes:
    NOT_READY:
      means: Nothing is indexed yet, or a squid's tables are not built yet
      do: Try again
    BLOCK_NOT_INDEXED:
      means: The block is outside the index, was [pruned](../pruning.md), or did not arrive in time. In a verified read, the index may follow another chain
      do: Check `status`, or try again
    BLOCK_IN_GAP:
      means: The height, the time or the whole range lies in a [gap](../gaps.md)
      do: Read at a block beside the gap
    BLOCK_ORPHANED:
      means: A fork undid the block that you were reading
      do: Read again from the first page
    CURSOR_AHEAD:
      means: The cursor's block has not reached this server yet
      do: Try again
    CURSOR_EXPIRED:
      means: The cursor's block is of another chain, was undone more than 7 days ago, or was pruned
      do: "Start again with `snapshot: true`. The SDKs' live views do so by themselves"
    SUBJECT_NOT_INDEXED:
      means: That [subject](../subjects.md) is turned off, or is catching up
      do: See `status { subjects }`, then turn it on or wait
    VALUE_WITHHELD:
      means: The answer needs a value or a saved game that is [redacted](../erasure.md)
      do: Read something else. For a slot, use another, or redact with `--up-to`
    HASHER_UNSUPPORTED:
      means: The chain hashes with a function that is not built in, so extrinsics' hashes are unknown
      do: Name extrinsics by `HEIGHT-INDEX`, and do not ask for `hash`

- title: The server
  codes:
    SHUTTING_DOWN:
      means: The server is stopping
      do: Try again, on another server if you have one
    INTERNAL_SERVER_ERROR:
      means: The server has a fault. Only its log has the cause
      do: Report it with that log
    PORT_IN_USE:
      means: Another program has that port
      do: Stop it, or choose another with `--port` or `--rpc-port`
    CANNOT_LISTEN:
      means: '`--host` is not an address of this machine, or this user may not open the port'
      do: Correct `--host` or `--port`

- title: Settings
  intro: See [Configuration](../configuration.md).
  codes:
    BAD_SETTING:
      means: A flag, variable or option has a wrong value, or two exclude each other
      do: The message names it, and what it takes
    BAD_CONFIG:
      means: The configuration file cannot be read or has mistakes, such as reaction rules that form a loop
      do: Correct the lines that the message names
    BAD_TYPES:
      means: The file of `--types` cannot be read, or is not a types bundle
      do: Correct it
    BAD_SECRET:
      means: A signer or a webhook's secret is missing or unreadable, or the chain takes another kind of key
      do: Check the variable, the file and the password. A rule's paths count from the configuration file's folder

- title: Nodes and runtimes
  intro: See [Nodes](../nodes.md), [Proofs](../proofs.md) and [Runtimes](../runtimes.md).
  codes:
    BAD_RPC_URL:
      means: A node's URL is malformed, or is not `ws`, `wss`, `http` or `https`
      do: Correct it. The message does not quote it, since it may hold a key
    WRONG_CHAIN:
      means: The nodes are on another chain than the database, or than the server given to `manifest publish`
      do: Point `--rpc` at the right chain, or use an empty database
    CHAIN_RESET:
      means: The genesis is the same but a finalized block differs, as after a development chain was reset
      do: Use an empty database, or a new `--data`
    NODE_UNAVAILABLE:
      means: No node answered in time
      do: Try again, or do as the message says
    NODE_REFUSED:
      means: The node answered with an error, which the message quotes. It may lack the method
      do: Do as the node says, or use a full node
    NODE_BEHIND:
      means: The node has not reached the block that `reindex` or `verify` needs
      do: Wait for it, or name another node
    BAD_REPLY:
      means: The node's answer has the wrong shape
      do: Check the node, and any gateway in front of it
    REPLY_TOO_BIG:
      means: A block, the metadata or a record is larger than the node will send
      do: Raise the node's `--rpc-max-response-size`
    STATE_UNAVAILABLE:
      means: The nodes have pruned that block's state, or a value is too big for them to send
      do: Use an archive node or a later block. An indexer can also [allow a gap](../gaps.md)
    BAD_PROOF:
      means: A header or proof is false, damaged, or of another block or record. In a verified read, the server sent it
      do: Name another node or server. `--prove off` takes a node's word
    NO_PROOFS:
      means: A proof is needed, and no node gives it
      do: Name a node that has `state_getReadProof` and the block's state
    TYPES_NEEDED:
      means: Metadata older than V14 names a type that no bundle defines
      do: Define it with `--types`, or start later with `--from`
    METADATA_UNREADABLE:
      means: The metadata is damaged, or is not V9 to V14
      do: Start at a later block with `--from`
    PALLET_UNSUPPORTED:
      means: The chain's Metasave pallet has other types than its releases
      do: Use the released types, or end before that runtime with `--to`
    NO_PALLET:
      means: A proof was asked for at a block where the chain has no Metasave pallet
      do: Read at another block

- title: Sending an extrinsic through the API
  intro: See [Chain history](../chain-history.md).
  codes:
    SUBMIT_DISABLED:
      means: The mutation `submit` is off
      do: Turn on `api.submit`, or send to a node
    EXTRINSIC_REJECTED:
      means: The node's pool refused the extrinsic
      do: The message has the node's reason, and the receipt's id if the extrinsic is in the chain already
    SUBMIT_TIMEOUT:
      means: The node took the extrinsic, but no block held it within 120 s
      do: It may still take effect, so ask for its `receipt` by hash before you sign it again

- title: The database
  intro: See [Deployment](../deployment.md). `start`, `index` and `serve` wait out the first five by themselves.
  codes:
    DATABASE_UNAVAILABLE:
      means: The database is down, starting, or out of connections or memory
      do: Try again
    DATABASE_CONFLICT:
      means: A statement was cancelled, as by a deadlock, an administrator or a replica's recovery
      do: Try again
    DATABASE_BEHIND:
      means: Migrations are waiting for the primary, for an older indexer to stop, or for a login that may run them
      do: Start this version on the primary as the database's owner, or stop the older indexer
    DISK_FULL:
      means: A write found no room, and was rolled back
      do: Make room
    WRITER_REPLACED:
      means: Another indexer committed first
      do: Nothing. This one starts again from the database
    STATEMENT_TIMEOUT:
      means: A read ran longer than `limits.statement_ms`. API clients get `LIMIT_EXCEEDED`
      do: Ask for less, or raise the limit
    CANCELLED:
      means: A read was stopped because its client had left
      do: Nothing
    BAD_DATABASE_URL:
      means: The URL cannot be parsed, or names a missing certificate
      do: Percent-encode the password, or use `DB_PASS`
    DATABASE_LOGIN:
      means: The login is wrong, or may not read the index
      do: Correct it
    DATABASE_MISSING:
      means: The server has no database of that name
      do: Correct it, or run `createdb`
    DATABASE_REFUSED:
      means: The server refused for another reason, such as TLS that is missing or not trusted
      do: See the reason in the message
    DATABASE_READ_ONLY:
      means: '`index` or `start` was pointed at a replica or a read-only database. One that turns read-only later is waited for'
      do: Use the primary, or run `serve`
    DATABASE_TOO_OLD:
      means: The server is older than PostgreSQL 14
      do: Use a later one
    DATABASE_ENCODING:
      means: The database is not in UTF-8
      do: Create one that is
    DATABASE_FOREIGN:
      means: The database holds another squid, or other tables with our names
      do: Use an empty one
    DATABASE_NEWER:
      means: A later version of the indexer has migrated the database
      do: Upgrade
    MIGRATION_FAILED:
      means: A migration failed, and all were rolled back
      do: Do as the message says, such as to start once as the database's owner
    DATA_DIR_IN_USE:
      means: Another process has the embedded database open
      do: Stop it, or name another directory
    DATA_DIR_UNUSABLE:
      means: The embedded database's directory cannot be written, cannot hold a socket, or is damaged
      do: Name another, or delete its `pgdata` to index again
    NO_INDEX:
      means: The database or directory holds no index to query, verify or redact
      do: Run `npx metasave index`, or check `--db` and `--data`

- title: Writing to the chain
  intro: The [writer](../writing.md) throws these, as well as some of those above. Nothing was written, except where the last three say otherwise.
  codes:
    DISPATCH_FAILED:
      means: The call failed in a block. The error's `name` is the pallet's, such as `InvalidAuthority`, and `pallet`, `block` and `extrinsic` say where
      do: Do as the message says
    BAD_WRITE:
      means: A field is missing, unknown or malformed
      do: Correct it
    SIGNER_FAILED:
      means: The outside signer threw or did not answer. `cause` has its error
      do: Check the signer
    BAD_SIGNATURE:
      means: The outside signer's signature is not that account's
      do: Check the key and `scheme`
    NO_METASAVE:
      means: The chain has no Metasave pallet
      do: Check the node's URL
    NO_BATCH:
      means: The chain has no utility pallet, which a batch needs
      do: Write one by one
    TOO_LARGE:
      means: 'A key, value or call is larger than the chain takes. From the `sql` command or `export`: a row takes over 512 MB as text'
      do: Shorten it. In SQL, select it in parts with `substr`
    RECORD_FULL:
      means: The record has no room for another key, or a player's record with saved games would pass 7,000,000 bytes
      do: Remove a key, or delete a slot
    PERMISSIONS_FULL:
      means: The account is an authority of as many games as the pallet allows
      do: Use another account
    WOULD_LOSE_GAMES:
      means: On this release of the pallet, registering a game would take away the account's other games
      do: Register with another account, or allow it with `forgetOtherGames`
    OUT_OF_RANGE:
      means: '`adjust` would take the value past one of its bounds'
      do: The error's `current` has the value
    NOT_INT32:
      means: '`adjust` met an undeclared entry that is not four bytes long'
      do: Declare its type in a manifest, or `set` it
    DOES_NOT_FIT:
      means: The value given, or the one stored, does not fit the key's declared type
      do: Correct the value, or `set` the entry
    WRONG_TYPE:
      means: The key's type does not allow the call, as with `adjust` on text
      do: See the game's manifest
    NODE_UNREACHABLE:
      means: No node answered the writer
      do: Check the node, and write again
    BLOCK_UNAVAILABLE:
      means: The node would not give the block that is needed to sign
      do: Check the node, and write again
    WRITE_REFUSED:
      means: The node's pool turned the transaction down, as for lack of funds
      do: Fund the account, or send less at once
    ACCOUNT_BUSY:
      means: Other processes with this account, or a full pool, stood in the way until the timeout
      do: Write again, or use another account
    WRITE_DROPPED:
      means: The transaction can never get into a block
      do: Write again
    WRITE_TIMEOUT:
      means: The wait ended before the outcome was known, so it may have been written
      do: '`resume` it, or look for its hash, before you write again'
    WRITER_CLOSED:
      means: The writer was closed. A write that it had sent may have been written
      do: '`resume` it, or look for its hash, before you write again'
    OUTCOME_UNKNOWN:
      means: The node has pruned the block or its events, or they are too big for it to send. It may have been written
      do: Ask an archive node or the indexer for the receipt

- title: The SDKs
  intro: The [SDKs](../sdk.md) pass the server's codes on, and add these. An answer from a proxy or the like has its status as the code, as in `HTTP_502`.
  codes:
    UNREACHABLE:
      means: There is no connection or no answer, or the answer is not the server's
      do: Try again. Live views do so by themselves
    BAD_URL:
      means: The server's URL is not `http`, `https`, `ws` or `wss`
      do: Give one such as `http://127.0.0.1:4350`
    BAD_OPTIONS:
      means: An option of a client, a writer or a handler is missing or wrong. In strict mode, an unknown one is too
      do: The message names it
    HANDLER_FAILED:
      means: One of your callbacks threw. `cause` has its error
      do: Correct the cause, and start again from your cursor
    HANDLER_TOO_SLOW:
      means: In strict mode, `onData` fell 1,000 results behind
      do: Use `feed`, which waits for its handler
    CLOSED:
      means: The client, view or feed was closed before the work was done
      do: Nothing, unless it was closed by mistake
    PROOF_TOO_BIG:
      means: A [verified read](../verified-reads.md) needs over 512 items in one proof, or over 16 MiB in all
      do: Read less at once
    BLOCK_TOO_OLD:
      means: In a verified read, the trusted block is older than `maxAgeMs`, or has no time
      do: Try again, and check that the trusted nodes keep up
    NODES_DISAGREE:
      means: Two trusted nodes differ on a finalized block
      do: Check the two that the message names

- title: Manifests
  intro: See [Manifests](../manifests.md).
  codes:
    BAD_MANIFEST:
      means: A manifest cannot be read, or has a mistake
      do: Correct the place that the message names
    NO_MANIFEST:
      means: The game has no manifest
      do: Publish one. `npx metasave manifest draft` proposes it
    BAD_VALUE:
      means: A value does not fit the type that it should be encoded as
      do: Correct the part that the message names
    BAD_NUMBER:
      means: A value that should be a decimal number is not
      do: Correct it

- title: Saved games
  intro: See [Saved games](../saved-games.md). `commit` throws the first three, and `RECORD_FULL`. Where a commit cannot be sent, it stays pending and has the code in its `error`.
  codes:
    SAVE_TOO_LARGE:
      means: A part of the save is past its limit, or the whole is past the chain's
      do: Save less
    BAD_SAVE:
      means: A field of the save is not allowed
      do: The message names it
    BAD_SLOT:
      means: The slot's name is not allowed
      do: The message says what is
    SAVE_UNREADABLE:
      means: The key `save:SLOT` holds something else than a save, or a later format
      do: Update the SDK, or use another slot
    SAVE_NOT_FOUND:
      means: There is no such slot, version or cover, or it was pruned. `read` and `restore` throw it
      do: List the versions again
    SAVE_DAMAGED:
      means: Another program wrote a head that does not match its blob or cover. `open` throws it
      do: Restore an earlier version
    SLOT_BUSY:
      means: Another tab has an unsent commit to this slot. It is thrown
      do: Open the slot, and go on from that commit
    STORAGE_FAILED:
      means: The device's storage is full or damaged. It is thrown
      do: Make room, or clear it
    MERGE_FAILED:
      means: Your merge function threw, or gave no valid save. Both versions are kept
      do: Call `resolve` or `sync`
    SAVE_REFUSED:
      means: The commit handler's `allow` gave false
      do: See your own rule
    TOO_MANY_COMMITS:
      means: The commit handler is busy
      do: Nothing. The SDK tries again
    SAVE_CONTENDED:
      means: The slot keeps changing
      do: Nothing. The SDK tries again
    UPLOAD_STALLED:
      means: The commit reached the handler too slowly
      do: Nothing. The SDK tries again
    COMMIT_FAILED:
      means: The commit handler failed. It may lack funds, authority or a node, or its `authenticate` threw
      do: Read the handler's log
    BODY_CONSUMED:
      means: A body parser read the request before the handler could
      do: Mount the handler before the parser
    SAVE_CONFLICT:
      means: The slot has another version than the commit expects. The SDKs report this as a conflict, so only a client of your own meets the code
      do: Read the slot, and commit from its version
    BAD_CONTENT_TYPE:
      means: A client of your own sent a commit with another content type
      do: Send the type that the message names

- title: Private saves
  intro: For a [private slot](../private-saves.md), `open`, `read`, `readCover` and `restore` throw these. `list` and `versions` put the code in the version's `error`.
  codes:
    SAVE_WRONG_KEY:
      means: The key handler does not give the key that sealed the save
      do: Put that secret back in `secrets`
    SAVE_TAMPERED:
      means: The save was altered, or was sealed for another place
      do: Restore an earlier version
    SAVE_NOT_PRIVATE:
      means: The save is public, and the slot is private
      do: Restore an earlier version, or set `acceptPublic`
    SAVE_PRIVATE:
      means: The save is private, and there is no `keyUrl`. `commit` and `delete` throw it too
      do: Give a `keyUrl`
    KEYS_FAILED:
      means: The key handler's `authenticate` or `secrets` failed. A commit stays pending
      do: Read the handler's log

- title: Reactions and redactions
  intro: See [Reactions](../reactions.md) and [Erasure](../erasure.md).
  codes:
    UNKNOWN_RULE:
      means: No rule or delivery has that name
      do: See `npx metasave reactions list`
    RULE_IN_USE:
      means: '`reactions forget` was given a rule that is still in the file'
      do: Take it out and restart first
    UNKNOWN_REDACTION:
      means: No redaction has that id
      do: See `npx metasave redact list`
    ENTRY_EXISTS:
      means: '`redact --up-to` covers an entry that still exists at that block'
      do: Remove the entry and wait for finality, or leave out `--up-to`

- title: Squids and their tests
  intro: See [Your own squid](../squids.md) and [Testing](../testing.md).
  codes:
    BAD_SQUID:
      means: The squid's file does not load, or its definition is wrong
      do: See the message
    PROJECT_EXISTS:
      means: '`init` would overwrite a file'
      do: Name an empty folder
    NO_SCHEMA:
      means: The squid has no `schema.graphql`
      do: Add one, or run the command in the squid's folder
    BAD_SCHEMA:
      means: '`schema.graphql` cannot be read, or has a mistake'
      do: Correct it
    STALE_MODEL:
      means: '`src/model` was made from another schema'
      do: Run `npx metasave codegen`
    NAME_CLASH:
      means: One of the squid's GraphQL names, or its database schema, is taken
      do: Rename it
    SQUID_FAILED:
      means: The squid's handler threw or hung, and the squid has stopped
      do: The message has its error, and the log its stack
    NOT_INDEXED:
      means: In a test, `indexed` gave up, by default after 60 s
      do: The message names what is behind
    QUERY_FAILED:
      means: In a test, a query failed with no code of its own
      do: See the message
    TEST_CHAIN_CLOSED:
      means: A test chain was used after `close()`
      do: Close it last

- title: SQL and export
  intro: See [SQL](../sql.md) and [Export](../export.md).
  codes:
    SQL_ERROR:
      means: The database refused the statement, or its file cannot be read
      do: The message points at the place
    READ_ONLY:
      means: The statement would write, gives no rows, or is several statements
      do: Give one query
    UNKNOWN_VIEW:
      means: No view has that name
      do: The message gives the nearest, and `export --list` gives them all
    BAD_FILTER:
      means: The view lacks the filter's column, the range is empty, `--at` is outside the index, or a query was given a filter
      do: Change the flag that the message names
    CANNOT_WRITE:
      means: The output's folder is missing, read-only or full
      do: Name another file, or make room

- title: Recordings
  intro: See [Recording and replay](../replay.md).
  codes:
    RECORDING_UNREADABLE:
      means: The file is missing, or cannot be read
      do: Check the path
    NOT_A_RECORDING:
      means: The file is something else
      do: Check the path
    RECORDING_DAMAGED:
      means: Its gzip data or a line is bad, or a line is over 512 MB. The message names the line
      do: Copy or record it again
    RECORDING_EMPTY:
      means: The recording was interrupted before its first block
      do: Record it again
    RECORDING_TOO_NEW:
      means: A later version wrote it
      do: Upgrade
    NOT_RECORDED:
      means: The recording does not hold what was asked for
      do: Ask a node
    NEEDS_NODE:
      means: Only a node can answer that, and the source is a recording
      do: Ask a node
    BLOCK_TOO_BIG:
      means: '`record` met a block with over 250 MB of storage. The first block holds the whole state'
      do: Give an earlier `--from`
    FILE_EXISTS:
      means: '`record` would overwrite a file'
      do: Choose another path, or give `--force`

- title: The development chain
  intro: See [Development chain](../devnet.md).
  codes:
    DEV_CHAIN_IN_USE:
      means: Another process has the chain's folder
      do: Stop it, or use another `--data`
    DEV_CHAIN_UNWRITABLE:
      means: The folder cannot be written, or the disk is full
      do: Correct that and start again. No block is lost
    DEV_CHAIN_DAMAGED:
      means: '`chain.journal` is damaged before its last block. It was left as it is'
      do: Restore a copy, or start with `--reset`
    DEV_CHAIN_TOO_NEW:
      means: A later version wrote the chain
      do: Upgrade, or use another `--data`
    DEV_CHAIN_FAILED:
      means: The runtime cannot make a block, as after sudo has spoiled its storage
      do: Start again. If it happens again, start with `--reset`
    DEV_CHAIN_REFUSED:
      means: The chain did not take the request
      do: See the message
    BAD_TIME:
      means: The time is not valid, or lies before the best block's or after the year 9998
      do: Give a later one, or start with `--reset`
    FORK_TOO_DEEP:
      means: The fork would undo a finalized block
      do: Hold finality before the writes, or give a smaller `depth`

- title: The monitor
  intro: The routes of [the monitor](../monitoring.md) answer with the message alone.
  codes:
    UNKNOWN_NODE:
      means: The request names a node that the monitor does not watch
      do: Name one that it was started with
    BLOCK_NOT_FOUND:
      means: The node has no block with that hash
      do: Check the hash
    NO_SUCH_STORAGE:
      means: The runtime has no such storage item
      do: Check that the chain has that pallet
    UNKNOWN_SHAPE:
      means: The runtime's slashes name no account or no amount
      do: Report the chain and its runtime's version
