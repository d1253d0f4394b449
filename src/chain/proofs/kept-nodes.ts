const MOST_BYTES = 32 * 2 ** 20
const LARGEST_NODE = 2 ** 16
const ENTRY_BYTES = 200

/**
 * The nodes of the newest trie, as far as they were seen and fit. They spare the next block its parent's proof. A
 * change replaces each node above it, so the oldest entry is also the one least in use.
 */
export class KeptNodes {
  private readonly byHash = new Map<string, string>()
  private bytes = 0

  get(hash: string): string | undefined {
    return this.byHash.get(hash)
  }

  add(hash: string, node: string): void {
    const count = this.byHash.size
    if (node.length > LARGEST_NODE || this.byHash.set(hash, node).size === count) return
    this.bytes += node.length + ENTRY_BYTES
    if (this.bytes <= MOST_BYTES) return
    for (const [oldest, dropped] of this.byHash) {
      if (this.bytes <= MOST_BYTES * 0.9) break
      this.delete(oldest, dropped)
    }
  }

  delete(hash: string, node: string): void {
    if (this.byHash.delete(hash)) this.bytes -= node.length + ENTRY_BYTES
  }
}
