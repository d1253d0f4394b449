import type { BlockId, Header, Hex } from '../chain'

const KEPT = 4096

/** The headers last seen, from any endpoint. A hash always names the same header, so none goes stale. */
export class RecentHeaders {
  private readonly byHash = new Map<Hex, Header>()

  get(hash: Hex): Header | undefined {
    return this.byHash.get(hash)
  }

  add({ height, hash, parentHash }: Header): void {
    this.byHash.set(hash, { height, hash, parentHash })
    if (this.byHash.size > KEPT) this.byHash.delete(this.byHash.keys().next().value!)
  }

  /** Whether `ancestor` is `block` or lies on the way to it. Undefined where a header between them is not here. */
  leadsTo(ancestor: BlockId, block: BlockId): boolean | undefined {
    let { hash } = block
    for (let height = block.height; height > ancestor.height; height--) {
      const header = this.byHash.get(hash)
      if (!header) return undefined
      hash = header.parentHash
    }
    return hash === ancestor.hash
  }
}
