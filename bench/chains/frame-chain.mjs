// Blocks with all that a FRAME runtime leaves beside Metasave's records: fees, nonces, events and the System pallet's
// storage. So they are as much work to fetch, decode, prove and store as a node's. Only the signatures are noise.
import { BlockState, callOf, ChainBuilder, hexOf } from '../../test/support/chain-builder.mjs'

const [START_MS, BLOCK_MS] = [1_644_000_000_000, 6000]
const FINALITY_LAG = 2
const ENDOWMENT = 10n ** 18n
/** Each byte of an extrinsic adds one. */
const BASE_FEE = 108_157_000n
const WEIGHTS = {
  Normal: { refTime: 466_148_000n, proofSize: 10_695n },
  Mandatory: { refTime: 261_973_000n, proofSize: 1493n },
}
const INVALID_AUTHORITY = variant('Module', { index: 9, error: '0x04000000' })

function variant(__kind, value) {
  return { __kind, value }
}
const item = (pallet, __kind, fields) => variant(pallet, { __kind, ...fields })
const dispatchInfoOf = (kind) => ({ weight: WEIGHTS[kind], class: variant(kind), paysFee: variant('Yes') })

/** Valid for 64 blocks from `height`. */
function eraFrom(height) {
  const era = 5 | ((height % 64) << 4)
  return variant(`Mortal${era & 255}`, era >> 8)
}

export class FrameChain {
  #builder
  #runtime
  #random
  #accounts = new Map()
  #issuance
  /** The next block's writes to storage, beside those to records. */
  #storage = {}
  #held = new Map()

  /** `signers` are endowed at genesis. */
  constructor(file, random, signers) {
    this.#random = random
    const editGenesis = (storage, runtime) => {
      this.#runtime = runtime
      this.#endow(signers, storage)
    }
    this.#builder = new ChainBuilder(file, { editGenesis })
  }

  /** The keys that a record has after the last block. */
  keysIn(place) {
    const record = this.#builder.tip.records.get(this.#builder.keyOf(place))
    return [...(record?.keys() ?? [])].map((hex) => Buffer.from(hex.slice(2), 'hex').toString())
  }

  /**
   * A call is a write as `ChainBuilder` takes it, or `{game, registers: true}`, and has a `signer`. With `isRefused` it
   * fails, as one by a stranger to the game does.
   */
  block(calls) {
    const parent = this.#builder.tip
    const height = parent.height + 1
    const now = BigInt(START_MS + height * BLOCK_MS + (height % 7))
    const state = new BlockState(parent.records)
    const outcomes = [
      {
        extrinsic: this.#runtime.encodeExtrinsic({ version: 4, call: item('Timestamp', 'set', { now }) }),
        events: [item('System', 'ExtrinsicSuccess', { dispatchInfo: dispatchInfoOf('Mandatory') })],
      },
      ...calls.map((call) => this.#apply(call, state)),
    ]
    const events = outcomes.flatMap(({ events }, index) =>
      events.map((event) => ({ phase: variant('ApplyExtrinsic', index), event, topics: [] })),
    )
    const slot = now / BigInt(BLOCK_MS)
    const preRuntime = [hexOf('aura'), hexOf(BigUint64Array.of(slot).buffer)]

    this.#set('System.Events', events)
    this.#set('System.EventCount', events.length)
    this.#set('System.Digest', { logs: [variant('PreRuntime', preRuntime)] })
    this.#set('Timestamp.Now', now)
    this.#set('Aura.CurrentSlot', slot)
    this.#set('Balances.TotalIssuance', this.#issuance)
    this.#noteBlock(parent, calls.length)

    const logs = [`0x06${preRuntime[0].slice(2)}20${preRuntime[1].slice(2)}`]
    const extrinsics = outcomes.map(({ extrinsic }) => hexOf(extrinsic))
    const storage = this.#takeChanges(state.storage())
    const finalized = Math.max(0, height - FINALITY_LAG)
    this.#builder.append({ ...parent, extrinsics, storage, logs }, { parent, finalized })
  }

  save() {
    this.#builder.finalize()
    this.#builder.save()
  }

  #endow(signers, genesis) {
    const runtime = this.#runtime
    const read = (name, ...keys) => runtime.decodeStorageValue(name, genesis[runtime.encodeStorageKey(name, ...keys)])
    const model = read('System.Account', read('Sudo.Key'))
    this.#issuance = read('Balances.TotalIssuance')
    for (const signer of signers) {
      const isNew = !genesis[runtime.encodeStorageKey('System.Account', signer)]
      const account = isNew ? { ...model, data: { ...model.data, free: ENDOWMENT } } : read('System.Account', signer)
      if (isNew) this.#issuance += ENDOWMENT
      this.#accounts.set(signer, account)
      this.#set('System.Account', account, signer)
    }
    this.#set('Balances.TotalIssuance', this.#issuance)
    Object.assign(genesis, this.#takeChanges())
  }

  #apply(write, state) {
    const { signer: who, game, player, key, value, registers, isRefused } = write
    const account = this.#accounts.get(who)
    const signature = {
      address: variant('Id', who),
      signature: variant('Sr25519', hexOf(this.#random.bytes(64))),
      signedExtensions: {
        checkMortality: eraFrom(this.#builder.tip.height),
        checkNonce: account.nonce++,
        chargeTransactionPayment: 0n,
      },
    }
    const call = registers ? item('Metasave', 'register_game', { game }) : callOf(write)
    const extrinsic = this.#runtime.encodeExtrinsic({ version: 4, signature, call })
    const fee = BASE_FEE + BigInt(extrinsic.length)
    account.data.free -= fee
    this.#issuance -= fee
    this.#set('System.Account', account, who)

    if (registers) this.#set('Metasave.AuthoritiesMap', [[game, variant('InternalExternal')]], who)
    else if (!isRefused) state.setEntry(this.#builder.keyOf(write), write)
    const isAnnounced = !isRefused && !player && value != null
    const dispatchInfo = dispatchInfoOf('Normal')
    const events = [
      item('Balances', 'Withdraw', { who, amount: fee }),
      ...(isAnnounced ? [item('Metasave', 'WorldDataUpdate', { value: [game, [hexOf(key), hexOf(value)]] })] : []),
      item('TransactionPayment', 'TransactionFeePaid', { who, actualFee: fee, tip: 0n }),
      isRefused
        ? item('System', 'ExtrinsicFailed', { dispatchError: INVALID_AUTHORITY, dispatchInfo })
        : item('System', 'ExtrinsicSuccess', { dispatchInfo }),
    ]
    return { extrinsic, events }
  }

  #noteBlock({ height, hash }, callCount) {
    const weightOf = (count) => ({
      refTime: WEIGHTS.Normal.refTime * BigInt(count),
      proofSize: WEIGHTS.Normal.proofSize * BigInt(count),
    })
    this.#set('System.BlockWeight', {
      normal: weightOf(callCount),
      operational: weightOf(0),
      mandatory: WEIGHTS.Mandatory,
    })
    this.#set('System.Number', height + 1)
    this.#set('System.ParentHash', hash)
    this.#set('System.BlockHash', hash, height)
    const forgotten = height - this.#runtime.getConstant('System.BlockHashCount')
    if (forgotten > 0) this.#storage[this.#runtime.encodeStorageKey('System.BlockHash', forgotten)] = null
  }

  #set(name, value, ...keys) {
    const [pallet, itemName] = name.split('.')
    const type = this.#runtime.description.storage[pallet].items[itemName].value
    this.#storage[this.#runtime.encodeStorageKey(name, ...keys)] = this.#runtime.scaleCodec.encodeToHex(type, value)
  }

  /** A recording holds only what differs from the block before. */
  #takeChanges(records = {}) {
    const changes = Object.entries({ ...this.#storage, ...records }).filter(
      ([key, value]) => this.#held.get(key) !== value,
    )
    for (const [key, value] of changes) this.#held.set(key, value)
    this.#storage = {}
    return Object.fromEntries(changes)
  }
}
