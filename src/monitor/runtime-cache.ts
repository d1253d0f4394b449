import type { Hex, RuntimeVersion } from '../chain/chain'
import type { NodeHeader } from '../chain/node-header'
import { hasPendingCode } from '../chain/pending-code'
import { refusedAs } from '../chain/rpc/faults'
import { CODE_KEY } from '../chain/well-known-keys'
import { UserError } from '../errors'
import type { WatchedNode } from './watched-node'

const KEPT = 3

/** Something built from a node's metadata, once for each runtime. */
export class RuntimeCache<Built> {
  private readonly built = new Map<string, Promise<Built>>()
  private canHashCode = true

  constructor(
    private readonly node: WatchedNode,
    private readonly build: (version: RuntimeVersion, metadata: Hex) => Built | Promise<Built>,
  ) {}

  /** For the storage that a block left, which its parent's code wrote. */
  async at(hash: Hex): Promise<Built> {
    const { node, built } = this
    const header = await node.request<NodeHeader | null>('chain_getHeader', [hash])
    if (!header) throw new UserError('BLOCK_NOT_FOUND', `The node at ${node.label} has no block ${hash}.`)
    // Genesis has no parent, and the oldest state of a pruned node has none that is kept.
    const coded = Number(header.number) > 0 ? header.parentHash : hash
    const before = await this.identify(coded).catch(() => this.identify(hash))
    const ranPending = before.at !== hash && (await hasPendingCode(node, before.version, before.at))
    const { at, version, code } = ranPending ? await this.identify(hash) : before
    const key = [node.live?.identity.genesisHash, version.specName, version.specVersion, code].join()
    const runtime = built.get(key) ?? this.load(key, version, at)
    built.delete(key)
    built.set(key, runtime)
    if (built.size > KEPT) built.delete(built.keys().next().value!)
    return runtime
  }

  private async load(key: string, version: RuntimeVersion, at: Hex): Promise<Built> {
    // A failure to fetch is forgotten. A failure to build is kept, since it would only come again.
    const metadata = await this.node.request<Hex>('state_getMetadata', [at]).catch((error: unknown) => {
      this.built.delete(key)
      throw error
    })
    return this.build(version, metadata)
  }

  /** Code can change and keep its version, so its hash counts too where the node gives it. */
  private async identify(at: Hex) {
    const [version, code] = await Promise.all([
      this.node.request<RuntimeVersion>('state_getRuntimeVersion', [at]),
      this.codeHash(at),
    ])
    return { at, version, code }
  }

  private async codeHash(at: Hex): Promise<Hex | null> {
    try {
      return this.canHashCode ? await this.node.request('state_getStorageHash', [CODE_KEY, at]) : null
    } catch (error) {
      if (refusedAs(error, 'unsupported')) this.canHashCode = false
      return null
    }
  }
}
