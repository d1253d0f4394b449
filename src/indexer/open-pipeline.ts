import type { Heads } from '../chain/chain'
import { AddressFormat } from '../decode/address'
import { Pipeline, type PipelineParts } from './pipeline'
import { checkSameChain, checkSameHistory, readStoredChain, ss58PrefixOf, writeChain } from './stored-chain'

/** Makes sure that the database holds this chain or none, and changes nothing otherwise. */
export async function openPipeline(parts: Omit<PipelineParts, 'addresses'>, heads: Heads): Promise<Pipeline> {
  const { chain, decoder, database, ledger } = parts
  const [identity, stored, state] = await Promise.all([chain.identity(), readStoredChain(database), ledger.state()])
  if (stored) checkSameChain(stored, identity)
  if (state.finalized) await checkSameHistory(database, chain, Math.min(state.finalized.height, heads.finalized.height))
  const prefix = stored?.ss58Prefix ?? (await ss58PrefixOf(identity, decoder, heads.finalized))
  await writeChain(database, identity, prefix, heads.best.height)
  return new Pipeline({ ...parts, addresses: new AddressFormat(prefix) }, state)
}
