import { createHash } from 'node:crypto'
import { Runtime } from '@subsquid/substrate-runtime'
import { LRUCache } from 'lru-cache'
import type { Chain, Header, Hex, RuntimeVersion } from '../chain/chain'
import { NodeRefusal } from '../chain/errors'
import { hasPendingCode } from '../chain/pending-code'
import { CODE_KEY } from '../chain/well-known-keys'
import { messageOf, UserError } from '../errors'
import { decodeMetadata, isPreV14 } from './subsquid-internals'
import { bundleFor, type TypesBundle } from './types-bundle'

const METHOD_NOT_FOUND = -32601

export function createRuntime(version: RuntimeVersion, metadataHex: Hex, types?: TypesBundle): Runtime {
  const name = `${version.specName} ${version.specVersion}`
  let isOld = false
  try {
    const metadata = decodeMetadata(metadataHex)
    isOld = isPreV14(metadata)
    return new Runtime(version, metadata, isOld ? bundleFor(version.specName, types) : undefined)
  } catch (error) {
    if (isOld) {
      throw new UserError(
        'TYPES_NEEDED',
        `The metadata of runtime ${name} is older than V14 and needs a types bundle: ${messageOf(error)}. Give one with --types FILE, or start after that runtime with --from.`,
      )
    }
    throw new UserError(
      'METADATA_UNREADABLE',
      `Cannot read the metadata of runtime ${name}: ${messageOf(error)}. Versions 9 to 14 are read; start at a block that has one with --from.`,
    )
  }
}

/** The runtimes that stood in a chain's storage, each parsed once. */
export class Runtimes {
  private readonly versions = new LRUCache<Hex, Promise<RuntimeVersion>>({ max: 256 })
  private readonly pending = new LRUCache<Hex, Promise<boolean>>({ max: 32 })
  private readonly byBlock = new LRUCache<Hex, Promise<Runtime>>({ max: 32 })
  /** By version and the hash of the metadata, or of the code. A version alone may stand for several runtimes. */
  private readonly byContent = new LRUCache<string, Runtime>({ max: 12 })
  private tellsCodeHash = true

  constructor(
    private readonly chain: Chain,
    private readonly types: TypesBundle | undefined,
  ) {}

  /** Of the code that the block left. Nobody need wait for the answer. */
  versionAfter(hash: Hex): Promise<RuntimeVersion> {
    return remember(this.versions, hash, () => this.chain.runtimeVersion(hash))
  }

  after(hash: Hex): Promise<Runtime> {
    return remember(this.byBlock, hash, async () => {
      const [version, code] = await Promise.all([this.versionAfter(hash), this.codeHash(hash)])
      const id = `${version.specName} ${version.specVersion} ${version.implVersion}`
      const known = code && this.byContent.get(`${id} code ${code}`)
      if (known) return known
      const metadata = await this.chain.metadata(hash)
      const key = `${id} ${createHash('sha256').update(metadata).digest('hex')}`
      const runtime = this.byContent.get(key) ?? createRuntime(version, metadata, this.types)
      this.byContent.set(key, runtime)
      if (code) this.byContent.set(`${id} code ${code}`, runtime)
      return runtime
    })
  }

  /** Null where no node can tell: the code ran from `:pending_code`, and the block replaced it there. */
  async thatExecuted({ hash, parentHash }: Pick<Header, 'hash' | 'parentHash'>): Promise<Runtime | null> {
    if (!(await this.hasPendingCode(parentHash))) return this.after(parentHash)
    return (await this.hasPendingCode(hash)) ? null : this.after(hash)
  }

  /** The block left new code that waits for its child. */
  hasPendingCode(hash: Hex): Promise<boolean> {
    return remember(this.pending, hash, async () => hasPendingCode(this.chain, await this.versionAfter(hash), hash))
  }

  /** It only saves fetching metadata again, so a source that cannot tell costs nothing else. */
  private async codeHash(at: Hex): Promise<Hex | null> {
    if (!this.tellsCodeHash) return null
    try {
      return await this.chain.request<Hex | null>('state_getStorageHash', [CODE_KEY, at])
    } catch (error) {
      if (error instanceof NodeRefusal && error.rpcCode === METHOD_NOT_FOUND) this.tellsCodeHash = false
      return null
    }
  }
}

function remember<Value>(cache: LRUCache<Hex, Promise<Value>>, hash: Hex, ask: () => Promise<Value>): Promise<Value> {
  let answer = cache.get(hash)
  if (!answer) {
    cache.set(hash, (answer = ask()))
    answer.catch(() => cache.delete(hash))
  }
  return answer
}
