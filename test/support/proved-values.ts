import { trie } from 'metasave-indexer/client/verified'
import type { Hex } from '../../src/chain/chain'
import { hasherOfHeader, loadHashers, type Hasher } from '../../src/chain/hashers'
import type { NodeHeader } from '../../src/chain/node-header'

/** A proof as the SDK's reader takes it. */
export function itemsOf(proof: Hex[], hasher: Hasher): Map<string, string> {
  return new Map(proof.map((item) => [hasher(Buffer.from(item.slice(2), 'hex')).slice(2), item.slice(2)]))
}

/** What the proof shows of each key under the header, which must have this hash. Undefined where it shows nothing. */
export async function provedValues(hash: Hex, header: NodeHeader, proof: Hex[], keys: Hex[]) {
  await loadHashers()
  const hasher = hasherOfHeader(header, hash)
  if (!hasher) throw new Error(`The header does not have the hash ${hash}.`)
  const items = itemsOf(proof, hasher)
  return keys.map((key) => {
    const digits = trie.lookUp(items, String(header.stateRoot).slice(2), key.slice(2))
    return typeof digits === 'string' ? `0x${digits}` : digits
  })
}
