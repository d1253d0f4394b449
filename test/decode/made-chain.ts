import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { Chain, Hex, RawBlock, RuntimeVersion } from '../../src/chain/chain'
import { StateUnavailable } from '../../src/chain/errors'
import type { CallData } from '../../src/decode/block'
import { createRuntime } from '../../src/decode/runtimes'
import { storageKey } from '../../src/decode/state'
import { fixture } from '../support/node'

export interface Code {
  version: RuntimeVersion
  metadata: Hex
  runtime: Runtime
}

export const codeOf = (version: RuntimeVersion, metadata: Hex): Code => ({
  version,
  metadata,
  runtime: createRuntime(version, metadata),
})

/** The two runtimes of `studio`. The second swaps two pallets' indices, Metasave's among them. */
export const [STUDIO, UPGRADED] = gunzipSync(readFileSync(fixture('studio')))
  .toString()
  .split('\n')
  .filter((line) => line.includes('"kind":"runtime"'))
  .map((line) => JSON.parse(line))
  .map(({ version, metadata }) => codeOf(version, metadata))

export const account = (byte: number) => `0x${byte.toString(16).padStart(2, '0').repeat(32)}`
export const hexOf = (bytes: Uint8Array) => `0x${Buffer.from(bytes).toString('hex')}`
export const OK = { __kind: 'Ok' }

/** A call as an argument of another. */
export function inner(name: string, args: object = {}) {
  const [pallet, call] = name.split('.')
  return { __kind: pallet, value: { __kind: call, ...args } }
}

export interface MadeExtrinsic {
  /** Made by `inner`, or the extrinsic's own bytes. */
  call: ReturnType<typeof inner> | Hex
  signer?: Hex
  /** Success is added after them. */
  events?: CallData[]
}

export interface MadeBlock {
  extrinsics?: MadeExtrinsic[]
  /** Before the extrinsics. */
  events?: CallData[]
  logs?: Hex[]
  /** The runtime that it leaves. */
  code?: Code
  storage?: [item: string, keys: unknown[], value: unknown][]
}

/** Blocks made to order, on any branches, for what no recording holds. It counts requests. */
export class MadeChain {
  readonly genesis: RawBlock
  requests = 0
  /** State below this height is gone. */
  oldestState = 0
  private readonly blocks = new Map<Hex, { raw: RawBlock; code: Code; storage: Map<Hex, Hex> }>()

  constructor(code = STUDIO) {
    this.genesis = {
      height: 0,
      hash: account(0),
      parentHash: account(0xff),
      header: { digest: { logs: [] } },
      extrinsics: [],
      events: null,
    }
    this.blocks.set(this.genesis.hash, { raw: this.genesis, code, storage: new Map() })
  }

  add(parent: RawBlock, made: MadeBlock = {}): RawBlock {
    const before = this.blocks.get(parent.hash)!
    const { runtime } = before.code
    const isOld = runtime.metadata.__kind !== 'V14'
    const info = {
      weight: isOld ? 1n : { refTime: 1n, proofSize: 2n },
      class: { __kind: 'Normal' },
      paysFee: { __kind: 'Yes' },
    }
    const success = { name: 'System.ExtrinsicSuccess', args: isOld ? info : { dispatchInfo: info } }
    const record = (phase: object) => (event: CallData) => ({ phase, event: runtime.toDecodedEvent(event), topics: [] })
    const extrinsics = [
      { call: inner('Timestamp.set', { now: 6000n * BigInt(parent.height + 1) }) },
      ...(made.extrinsics ?? []),
    ]
    const records = [
      ...(made.events ?? []).map(record({ __kind: 'Initialization' })),
      ...extrinsics.flatMap(({ events = [] }: MadeExtrinsic, value) =>
        [...events, success].map(record({ __kind: 'ApplyExtrinsic', value })),
      ),
    ]
    const raw: RawBlock = {
      height: parent.height + 1,
      hash: `0x${this.blocks.size.toString(16).padStart(64, '0')}`,
      parentHash: parent.hash,
      header: { digest: { logs: made.logs ?? [] } },
      extrinsics: extrinsics.map((extrinsic) => encode(runtime, extrinsic)),
      events: runtime.scaleCodec.encodeToHex(runtime.description.eventRecordList, records),
    }
    const storage = new Map(before.storage)
    for (const [item, keys, value] of made.storage ?? []) {
      const [pallet, name] = item.split('.')
      storage.set(
        storageKey(runtime, item, keys),
        runtime.scaleCodec.encodeToHex(runtime.description.storage[pallet].items[name].value, value),
      )
    }
    this.blocks.set(raw.hash, { raw, code: made.code ?? before.code, storage })
    return raw
  }

  get chain(): Chain {
    const find = (hash: Hex) => (this.requests++, this.blocks.get(hash))
    const state = (hash: Hex) => {
      const block = find(hash)
      if (!block || block.raw.height < this.oldestState) throw new StateUnavailable('pruned')
      return block
    }
    const parts: Partial<Chain> = {
      header: async (hash) => find(hash)?.raw ?? null,
      block: async (hash) => find(hash)?.raw ?? null,
      runtimeVersion: async (hash) => state(hash).code.version,
      metadata: async (hash) => state(hash).code.metadata,
      storage: async (keys, hash) => keys.map((key) => state(hash).storage.get(key) ?? null),
      request: async () => null as never,
    }
    return parts as Chain
  }
}

function encode(runtime: Runtime, { call, signer }: MadeExtrinsic): Hex {
  if (typeof call === 'string') return call
  const signature = signer && {
    address: { __kind: 'Id', value: signer },
    signature: { __kind: 'Sr25519', value: `0x${'00'.repeat(64)}` },
    signedExtensions: { checkMortality: { __kind: 'Immortal' }, checkNonce: 0, chargeTransactionPayment: 0n },
  }
  return hexOf(runtime.encodeExtrinsic({ version: 4, call, signature: signature || undefined } as never))
}
