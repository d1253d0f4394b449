import { LRUCache } from 'lru-cache'
import type { Chain, Hex, RawBlock } from '../chain'
import { FalseProof, NoProofs } from '../errors'
import { hasherOfHeader, type Hasher } from '../hashers'
import type { NodeHeader } from '../node-header'
import type { Caller } from '../rpc/connection'
import { NodeFault } from '../rpc/faults'
import { readHeader } from '../rpc/read-blocks'
import { askProof, blame } from './node-proof'

/** More than a backfill fetches ahead of its proofs. */
const KEPT = 10_000
const HASH = /^0x[0-9a-f]{64}$/

export interface StateRoot {
  /** Hex digits with no `0x`. */
  root: string
  hasher: Hasher
}

type Headed = Pick<RawBlock, 'hash' | 'header'>

/** The state roots of headers that hash to their block's hash. Each header names its parent, so these form a chain. */
export class StateRoots {
  private readonly byHash = new LRUCache<Hex, StateRoot>({ max: KEPT })
  /** The chain has a kind of header, or a hasher, that we do not know. */
  private isForeign = false

  constructor(private readonly chain: Pick<Chain, 'identity'>) {}

  get(hash: Hex): StateRoot | undefined {
    return this.byHash.get(hash)
  }

  /** Undefined where the header is not that block's, as far as we can tell. */
  note({ hash, header }: Headed): StateRoot | undefined {
    const { parentHash, stateRoot } = header
    // Fields of other lengths could pass off other bytes of a true header as its root.
    const isInPlace = [parentHash, stateRoot].every((field) => typeof field === 'string' && HASH.test(field))
    const hasher = isInPlace && hasherOfHeader(header as NodeHeader, hash)
    if (!hasher) return undefined
    const found = { root: (stateRoot as Hex).slice(2), hasher }
    this.byHash.set(hash, found)
    return found
  }

  /** Throws `FalseProof` for a false header. A chain that cannot be proved passes. */
  async check(connection: Caller, blocks: Headed[]): Promise<void> {
    const doubtful = blocks.filter((block) => !this.note(block)).at(-1)
    const verdict = doubtful && (await this.judge(connection, doubtful.hash))
    if (verdict instanceof FalseProof) throw verdict
  }

  async read(connection: Caller, hash: Hex): Promise<StateRoot & { header: NodeHeader }> {
    const header = await readHeader(connection, hash)
    const found = this.note({ hash, header })
    if (!found) throw await this.judge(connection, hash)
    return { ...found, header }
  }

  /** A header that does not fit its hash is a lie, where the chain's others do and the node offers to prove it. */
  private async judge(connection: Caller, hash: Hex): Promise<FalseProof | NoProofs> {
    if (this.byHash.size === 0 && !this.isForeign) {
      const { genesisHash } = await this.chain.identity()
      // Nothing else needs this header, so a node that lacks it must not hold the index up.
      const header = await readHeader(connection, genesisHash).catch((error: unknown) => {
        if (error instanceof NodeFault) throw error
      })
      this.isForeign = !header || !this.note({ hash: genesisHash, header })
    }
    if (this.byHash.size === 0)
      return new NoProofs("The chain's headers have fields or a hasher that are not known, so no proof can be checked.")
    try {
      await askProof(connection, [''], hash)
    } catch (error) {
      if (error instanceof NoProofs) return error
      throw error
    }
    return blame(connection, `a header for block ${hash} that does not have that hash`)
  }
}
