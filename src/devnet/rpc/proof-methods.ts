import { z } from 'zod'
import type { Hex } from '../../chain/chain'
import type { Block } from '../archive'
import { headerJson } from '../header'
import { RpcError } from '../rpc-error'
import { blockIn, hex, method, type ChainParts, type Methods } from './method'

/** Room for two records of the largest size. */
const MAX_PROOF_BYTES = 16 << 20

export function proofMethods({ archive, tries }: ChainParts): Methods {
  function readProof(keys: Hex[], block: Block) {
    const trie = tries.at(block)
    if (trie.root !== headerJson(archive.read(block.header)).stateRoot) {
      const why = `Block ${block.height} was made by a version of Metasave whose state roots prove nothing. Ask at a later block.`
      throw new RpcError(-32601, 'Method not found', why)
    }

    const proof: Hex[] = []
    let bytes = 0
    for (const item of trie.proofItems(keys)) {
      bytes += item.length / 2 - 1
      if (bytes > MAX_PROOF_BYTES) {
        const why = `A proof may have at most ${MAX_PROOF_BYTES} bytes. Ask for fewer keys at a time.`
        throw new RpcError(-32008, 'Response is too big', why)
      }
      proof.push(item)
    }
    return { at: block.hash, proof: proof.sort() }
  }

  return { state_getReadProof: method([z.array(hex), blockIn(archive)], readProof) }
}
