import type { AddressForm } from 'metasave-indexer/client'
import { adjust, type Adjustment, type AdjustResult } from './adjustment'
import { type BestResult, keepBest, type Score } from './best-score'
import { ChainView } from './chain-view'
import { GameManifests, type StandIns } from './game-manifests'
import { NodeLink } from './node-link'
import { Pool } from './pool'
import { confirmStored } from './quirks'
import type { Limits, Runtime } from './runtime'
import { Sender } from './sender'
import { loadSigner, type SignerOptions } from './signer'
import type { ChainState } from './state'
import type { Finality, SendOptions, SignedTransaction, WriteResult } from './transaction'
import { badWrite, checkWrite, oneOf, type Write } from './write'

export interface WriteOptions {
  /** Resolve once the write is in a best block, or only once that block is final. */
  finality?: Finality
  /** How long to wait for the block, from the write's turn. Default: two minutes. */
  timeoutMs?: number
  /** Awaited between signing and sending: the moment to store the transaction for `resume`. */
  onSigned?: (transaction: SignedTransaction) => Promise<void> | void
}

export interface WriterOptions extends SignerOptions, Omit<WriteOptions, 'onSigned'> {
  /** A node's URL, or several to fail over between. Default: `RPC_URL`, or else `ws://127.0.0.1:9944`. */
  rpc?: string | string[]
  /** Sent to the node with every request, such as a gateway's key. */
  headers?: Record<string, string>
  /** The same for one `host` or `host:port` alone. */
  hostHeaders?: Record<string, Record<string, string>>
  /** Nodes of any other chain are not used. Default: that of the first node that answers. */
  genesisHash?: string
  /** Type definitions in polkadot.js's form, for a chain with metadata before V14 and types of its own. */
  types?: Record<string, unknown>
  /** The 2023 release's bound on keys, values and lists, which its metadata does not state. Default: 16. */
  bound?: number
  /** Manifests for games that have none on the chain. With `false`, all manifests are ignored, the chain's too. */
  manifests?: StandIns | false
}

type Fields<Op> = Omit<Extract<Write, { op: Op }>, 'op'>

/** Signs Metasave calls with one account. Writes take effect in the order of the calls, however many are made at once. */
export class Writer {
  /** The signer, as the chain writes accounts. */
  readonly address: string
  /** How it does so: in SS58 with this prefix, or as Ethereum's 20 bytes. `playerAddress` takes it. */
  readonly addressForm: AddressForm
  /** Of the chain that it writes to. */
  readonly genesisHash: string
  /** Of the runtime at the time of connecting. */
  readonly limits: Limits
  readonly #account: string
  readonly #runtime: Runtime
  readonly #view: ChainView
  readonly #sender: Sender
  readonly #defaults: WriteOptions

  static async connect(options: WriterOptions = {}): Promise<Writer> {
    const { rpc = process.env.RPC_URL?.split(/[\s,]+/).filter(Boolean) ?? 'ws://127.0.0.1:9944', bound = 16 } = options
    const { headers, hostHeaders, genesisHash, types } = options
    const manifests = new GameManifests(options.manifests)
    const link = new NodeLink({ rpc: [rpc].flat(), headers, hostHeaders }, genesisHash)
    const signer = await loadSigner(options)
    const view = new ChainView(link, manifests, { bound, types: types as never })
    try {
      const runtime = await view.runtime((await view.heads()).best.hash)
      return new Writer(view, new Pool(view, signer.pairFor(runtime.addresses.form)), runtime, options)
    } catch (error) {
      link.close()
      throw error
    }
  }

  private constructor(view: ChainView, pool: Pool, runtime: Runtime, { finality, timeoutMs }: WriteOptions) {
    this.address = runtime.addresses.encode(pool.account)
    this.addressForm = runtime.addresses.form
    this.#runtime = runtime
    this.genesisHash = view.link.genesisHash!
    this.limits = runtime.limits
    this.#view = view
    this.#account = pool.account
    this.#sender = new Sender(view, pool)
    this.#defaults = { finality, timeoutMs }
  }

  /** Sets a key of a game's world, or with `player` of that player's data. */
  set(write: Fields<'set'>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ ...write, op: 'set' }], options)
  }

  /** Adds to an int32 of a game's world. The key must exist, and the sum wraps. */
  add(write: Fields<'add'>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ ...write, op: 'add' }], options)
  }

  remove(write: Fields<'remove'>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ ...write, op: 'remove' }], options)
  }

  registerGame(write: Fields<'registerGame'>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ ...write, op: 'registerGame' }], options)
  }

  addAuthority(write: Fields<'addAuthority'>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ ...write, op: 'addAuthority' }], options)
  }

  removeAuthority(write: Fields<'removeAuthority'>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ ...write, op: 'removeAuthority' }], options)
  }

  /** All of the writes or none, in one transaction. More than one need the utility pallet: see `limits.canBatch`. */
  async batch(writes: Write[], options?: WriteOptions): Promise<WriteResult> {
    if (!Array.isArray(writes) || writes.length === 0) throw badWrite('A batch must be a list of at least one write.')
    const checked = writes.map(checkWrite)
    for (const write of checked) this.#runtime.checkAccounts(write)
    const result = await this.#sender.send(checked, this.#options(options, 'BEST'))
    const { bound } = this.limits
    if (bound !== null && checked.length === 1)
      await confirmStored(checked[0], () => this.#view.state(result.block), this.#account, bound)
    return result
  }

  /**
   * Adds to an integer, a player's as a rule, unless that takes it past `min` or `max`. It is an `update`, with the same
   * guarantee: among all who write the entry with this account, in any process, no change is lost or made twice.
   */
  adjust(adjustment: Adjustment, options?: WriteOptions): Promise<AdjustResult>
  adjust(adjustment: Adjustment<bigint>, options?: WriteOptions): Promise<AdjustResult<bigint>>
  async adjust(
    adjustment: Adjustment<number | bigint>,
    options?: WriteOptions,
  ): Promise<AdjustResult<number | bigint>> {
    return adjust(this.#sender, adjustment, this.#options(options, 'FINALIZED'))
  }

  /** Writes a score if there is none, or if it beats the stored one by the key's `better`. Otherwise it gives null. */
  async keepBest(score: Score, options?: WriteOptions): Promise<BestResult | null> {
    return keepBest(this.#sender, score, this.#options(options, 'FINALIZED'))
  }

  /**
   * Reads, decides and writes. The writes land only on a chain that holds the block read, and only if this account has
   * done nothing since; otherwise `decide` runs again. Another account's writes are not guarded against. Updates that
   * wait together share a transaction, and each sees the writes of those before it. It waits for finality unless told
   * otherwise, and gives null where `decide` gave no writes. `decide` must not wait for a write.
   */
  async update(
    decide: (state: ChainState) => Promise<Write[]> | Write[],
    options?: WriteOptions,
  ): Promise<WriteResult | null> {
    return this.#sender.update({
      decide: async (state) => (await decide(state)).map(checkWrite),
      options: this.#options(options, 'FINALIZED'),
    })
  }

  /** Takes up a transaction from `onSigned`, in this process or a later one, and sends it again if the pool lacks it. */
  async resume(transaction: SignedTransaction, options?: WriteOptions): Promise<WriteResult> {
    return this.#sender.resume(transaction, this.#options(options, 'FINALIZED'))
  }

  /** Metasave's storage at the node's head. */
  async state(finality: Finality = 'BEST'): Promise<ChainState> {
    const { best, finalized } = await this.#view.heads()
    return this.#view.state(finality === 'BEST' ? best : finalized)
  }

  /** Writes that have no answer yet reject with `WRITER_CLOSED`. */
  async close(): Promise<void> {
    this.#sender.close()
    this.#view.link.close()
  }

  #options({ finality, timeoutMs, onSigned }: WriteOptions = {}, usual: Finality): SendOptions {
    timeoutMs ??= this.#defaults.timeoutMs ?? 120_000
    if (!(timeoutMs > 0)) throw badWrite('The timeout must be above 0.')
    finality ??= usual === 'BEST' ? (this.#defaults.finality ?? usual) : usual
    return { finality: oneOf('finality', finality, ['BEST', 'FINALIZED']), timeoutMs, onSigned }
  }
}
