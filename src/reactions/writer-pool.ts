import type { ChainSource } from '../chain/settings'
import { UserError } from '../errors'
import { readChainFacts, type ChainFacts } from '../heads/chain-facts'
import type { Sql } from '../store/sql'
import type { SignerOptions, StandIns, Writer } from '../writer'
import { writerClosed } from '../writer/errors'
import { kept } from '../writer/kept'
import { loadSigner } from '../writer/signer'
import { connectToSource } from '../writer/source'

/** One writer for each account, however many rules sign with it. Each connects on first use. */
export class WriterPool {
  readonly #writers = new Map<string, Promise<Writer>>()
  readonly #facts = new Map<string, Promise<ChainFacts>>()
  #isClosed = false

  constructor(
    private readonly source: ChainSource,
    private readonly sql: Sql,
    private readonly manifests?: StandIns,
  ) {}

  /** Reads the secret now, so that a bad one is refused at start. */
  async admit({ account, secretEnv, secretFile, passwordEnv, scheme }: SignerOptions): Promise<() => Promise<Writer>> {
    const signer = { account, secretEnv, secretFile, passwordEnv, scheme }
    const { pairFor } = await loadSigner(signer)
    return async () => {
      const { genesisHash, addresses } = await this.#chain()
      return kept(this.#writers, pairFor(addresses.form).address, async () => {
        if (this.#isClosed) throw writerClosed()
        return connectToSource(this.source, { ...signer, genesisHash, manifests: this.manifests })
      })
    }
  }

  close(): void {
    this.#isClosed = true
    for (const writer of this.#writers.values()) writer.then((open) => open.close()).catch(() => {})
  }

  #chain(): Promise<ChainFacts> {
    return kept(this.#facts, 'chain', async () => {
      const facts = await readChainFacts(this.sql)
      if (!facts) throw new UserError('NOT_READY', 'No block is indexed yet.')
      return facts
    })
  }
}
