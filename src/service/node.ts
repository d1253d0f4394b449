import { openChain } from '../chain/open'
import { Decoder } from '../decode/decoder'
import type { Node } from '../request/context'
import { readStoredChain } from '../indexer/stored-chain'
import type { Sql } from '../store/sql'
import type { Settings } from './settings'

/** The chain that the settings name, held to the one in the database. A paced recording goes on where the index is. */
export async function openNode(settings: Settings, database: Sql): Promise<Node> {
  const stored = await readStoredChain(database)
  const playFrom = stored?.tip ?? (settings.from === undefined ? undefined : { height: settings.from })
  const chain = await openChain(settings.source, { genesisHash: stored?.genesisHash, prove: settings.prove, playFrom })
  return { chain, decoder: new Decoder(chain, { types: settings.types }) }
}
