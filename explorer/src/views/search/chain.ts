import { addressFormOf, formatAddress } from 'metasave-indexer/client'
import { useChain, useHeights } from '../../data/chain'
import { useQuery } from '../../data/use-query'
import { count } from '../../parts/figures'
import { numberAfter, type Finder, type Match } from './finder'

const BLOCK = 'query Block($hash: String) { block(at: { hash: $hash }) { height } }'
const RECEIPT = 'query Receipt($id: String!) { receipt(id: $id) { id call } }'

/** Blocks, extrinsics and accounts, any of which 32 bytes may name. */
export const useChainMatches: Finder = ({ words }) => {
  const { first, best } = useHeights()
  const status = useChain().status!
  const hex = /^(?:0x)?([\da-f]{40}|[\da-f]{64})$/i.exec(words)?.[1].toLowerCase()
  const hash = hex?.length === 64 ? `0x${hex}` : undefined
  const id = hash ?? /^(?:extrinsic|receipt)?\s*(\d{1,9}-\d{1,9})$/i.exec(words)?.[1]
  const block = useQuery<{ block: { height: number } }>(hash ? BLOCK : null, { hash })
  const receipt = useQuery<{ receipt: { id: string; call: string } | null }>(id ? RECEIPT : null, { id })

  const typed = numberAfter('block', words) ?? -1
  const height = typed >= first && typed <= best ? typed : block.data?.block.height
  const extrinsic = receipt.data?.receipt
  const address = hex ? `0x${hex}` : words
  const data: Match[] = []
  if (height !== undefined) data.push({ kind: 'Block', name: `Block ${count(height)}`, href: `/blocks/${height}` })
  if (extrinsic)
    data.push({ kind: 'Extrinsic', name: extrinsic.id, where: extrinsic.call, href: `/receipts/${extrinsic.id}` })
  // Any 32 bytes could be a public key, so that reading comes last.
  if (data.length === 0 && formatAddress(address, addressFormOf(status)))
    data.push({ kind: 'Account', name: address, href: `/accounts/${address}` })

  const failed = [block, receipt].find(({ error }) => error && error.code !== 'BLOCK_NOT_INDEXED')
  return { data, error: failed?.error, retry: (failed ?? block).retry, isLoading: block.isLoading || receipt.isLoading }
}
