import type { BlockId, Chain, ChainIdentity, Hex } from '../chain/chain'
import type { AddressFormat } from '../decode/address'
import { UserError } from '../errors'
import type { History } from '../heads/history'
import type { Sql } from '../store/sql'

const REMEDY =
  'Nothing was changed. Connect to the chain that it was made from, or index into an empty database (--db) or a new data directory (--data).'

/** What a database says of the chain that it holds. */
export interface StoredChain extends History {
  name: string
  genesisHash: Hex
  ss58Prefix: number
  accountSize: number | null
  /** Null while `reindex` has the index empty. */
  tip: BlockId | null
}

/** Null until a first block has been stored. */
export async function readStoredChain(sql: Sql): Promise<StoredChain | null> {
  const [row] = await sql.query<StoredChain>(
    `select name, genesis_hash as "genesisHash", ss58_prefix as "ss58Prefix", account_size as "accountSize",
       first_height as "firstHeight", pruned_from as "prunedFrom",
       (select json_build_object('height', height, 'hash', hash) from store.blocks order by height desc limit 1) as tip
     from store.chain where first_height is not null`,
  )
  return row ?? null
}

export function checkSameChain(stored: StoredChain, identity: ChainIdentity): void {
  if (stored.genesisHash === identity.genesisHash) return
  throw new UserError(
    'WRONG_CHAIN',
    `The database holds another chain: "${stored.name}" with genesis ${stored.genesisHash}, ` +
      `not "${identity.name}" with genesis ${identity.genesisHash}. ${REMEDY}`,
  )
}

export function chainWasReset(height: number): UserError {
  return new UserError(
    'CHAIN_RESET',
    `The node's block ${height} is not the finalized block that the database holds, although their genesis is the same. ` +
      `A development chain that was reset does this. ${REMEDY}`,
  )
}

/** A node that is behind the index passes, if all that it has is what the index has. */
export async function checkSameHistory(sql: Sql, chain: Chain, height: number): Promise<void> {
  const [stored] = await sql.query<{ hash: Hex }>('select hash from store.blocks where height = $1', [height])
  const hash = stored && (await chain.hashAt(height))
  if (hash && hash !== stored.hash) throw chainWasReset(height)
}

const firstOf = (value: unknown): unknown => (Array.isArray(value) ? value[0] : value)

export async function writeChain(
  sql: Sql,
  identity: ChainIdentity,
  addresses: AddressFormat,
  chainHeight: number,
): Promise<void> {
  const [symbol, decimals] = [firstOf(identity.properties.tokenSymbol), firstOf(identity.properties.tokenDecimals)]
  await sql.query(
    `insert into store.chain (name, genesis_hash, ss58_prefix, token_symbol, token_decimals, chain_height, account_size)
     values ($1, $2, $3, $4, $5, $6, $7)
     on conflict (is_only_row) do update
     set (name, genesis_hash, ss58_prefix, token_symbol, token_decimals, chain_height, account_size) =
       ($1, $2, $3, $4, $5, $6, $7)`,
    [
      identity.name,
      identity.genesisHash,
      addresses.prefix,
      typeof symbol === 'string' ? symbol : null,
      Number.isInteger(decimals) ? decimals : null,
      chainHeight,
      addresses.accountSize,
    ],
  )
}
