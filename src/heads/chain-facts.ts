import type { Hex } from '../chain/chain'
import { AddressFormat } from '../decode/address'
import { UserError } from '../errors'
import type { Sql } from '../store/sql'

/** What never changes about an index's chain. */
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
  const [row] = await sql.prepared<{ genesis_hash: Hex; ss58_prefix: number }>(
    'select genesis_hash, ss58_prefix from store.chain where first_height is not null',
  )
  return row ? { genesisHash: row.genesis_hash, addresses: new AddressFormat(row.ss58_prefix) } : null
}
