import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { Chain, Hex, RawBlock, RuntimeVersion } from '../../src/chain/chain'
import { StateUnavailable } from '../../src/chain/errors'
import { PENDING_CODE_KEY } from '../../src/chain/pending-code'
import type { CallData, Decoded } from '../../src/decode/block'
import { codecOf } from '../../src/decode/codec'
import { timestampPalletOf } from '../../src/decode/known-pallets'
import { createRuntime } from '../../src/decode/runtimes'
import { ScaleInput } from '../../src/decode/scale-input'
import { storageKey } from '../../src/decode/state'
import type { TypesBundle } from '../../src/decode/types-bundle'
import { fixture } from '../support/node'

export interface Code {
  version: RuntimeVersion
  metadata: Hex
  runtime: Runtime
}

export const codeOf = (version: RuntimeVersion, metadata: Hex, types?: TypesBundle): Code => ({
  version,
  metadata,
  runtime: createRuntime(version, metadata, types),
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

/** Metadata with other names in place of these. One of eight letters must keep its length, whose byte is a space in docs. */
export function renamed(metadata: Hex, names: Record<string, string>): Hex {
  const encoded = (name: string) => hexOf(Buffer.concat([Buffer.of(name.length << 2), Buffer.from(name)])).slice(2)
  return Object.entries(names).reduce((hex, [from, to]) => hex.replaceAll(encoded(from), encoded(to)), metadata)
}

/** A call as an argument of another. */
export function inner(name: string, args: object = {}) {
  const [pallet, call] = name.split('.')
  return { __kind: pallet, value: { __kind: call, ...args } }
}

export interface MadeExtrinsic {
  /** Made by `inner`, or the extrinsic's own bytes. */
  call: ReturnType<typeof inner> | Hex
  signer?: Hex
  /** Those that are not all zeros. */
  extensions?: object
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
  /** New code that it leaves in `:pending_code`, which executes its child. */
  pending?: Code
  storage?: [item: string, keys: unknown[], value: unknown][]
}

/** Blocks made to order, on any branches, for what no recording holds. It counts requests. */
export class MadeChain {
  readonly genesis: RawBlock
  requests = 0
  /** State below this height is gone. */
  oldestState = 0
  private readonly blocks = new Map<Hex, { raw: RawBlock; code: Code; pending?: Code; storage: Map<Hex, Hex> }>()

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
    const { runtime } = before.pending ?? before.code
    const isOld = runtime.metadata.__kind !== 'V14'
    const info = {
      weight: isOld ? 1n : { refTime: 1n, proofSize: 2n },
      class: { __kind: 'Normal' },
      paysFee: { __kind: 'Yes' },
    }
    const success = { name: 'System.ExtrinsicSuccess', args: isOld ? info : { dispatchInfo: info } }
    const record = (phase: object) => (event: CallData) => ({ phase, event: runtime.toDecodedEvent(event), topics: [] })
    const extrinsics = [
      { call: inner(`${timestampPalletOf(runtime)}.set`, { now: 6000n * BigInt(parent.height + 1) }) },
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
    const { pending } = made
    if (pending) storage.set(PENDING_CODE_KEY, '0x00')
    else storage.delete(PENDING_CODE_KEY)
    this.blocks.set(raw.hash, {
      raw,
      code: made.code ?? (pending ? undefined : before.pending) ?? before.code,
      pending,
      storage,
    })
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

function encode(runtime: Runtime, { call, signer, extensions }: MadeExtrinsic): Hex {
  if (typeof call === 'string') return call
  const blank: Decoded = codecOf(runtime).read(runtime.description.signature, new ScaleInput(`0x${'00'.repeat(256)}`))
  const signature = signer && {
    address: typeof blank.address === 'string' ? signer : { __kind: 'Id', value: signer },
    signature: blank.signature,
    signedExtensions: { ...blank.signedExtensions, ...extensions },
  }
  return hexOf(runtime.encodeExtrinsic({ version: 4, call, signature: signature || undefined } as never))
}
