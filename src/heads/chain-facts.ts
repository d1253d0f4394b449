import type { Hex } from '../chain/chain'
import { AddressFormat } from '../decode/address'
import { UserError } from '../errors'
import type { Sql } from '../store/sql'

/** What stays the same for as long as an index holds a block. */
export interface ChainFacts {
  genesisHash: Hex
  addresses: AddressFormat
}

export function notReady(): UserError {
  return new UserError(
    'NOT_READY',
    'No block is indexed yet. Try again shortly, and see the indexer’s log if this lasts.',
  )
}

/** Null until the first block is indexed. Before that, the database may still be pointed at another chain. */
export async function readChainFacts(sql: Sql): Promise<ChainFacts | null> {
  const [row] = await sql.prepared<{ genesis_hash: Hex; ss58_prefix: number; account_size: number | null }>(
    'select genesis_hash, ss58_prefix, account_size from store.chain where first_height is not null',
  )
  return row ? { genesisHash: row.genesis_hash, addresses: new AddressFormat(row.ss58_prefix, row.account_size) } : null
}
