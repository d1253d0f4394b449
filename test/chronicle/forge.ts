import { readFileSync, writeFileSync } from 'node:fs'
import { gunzipSync, gzipSync } from 'node:zlib'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { BlockLine, ChainLine, Line, RuntimeLine } from '../../src/chain/recording/format'
import { Recording } from '../../src/chain/recording/recording'
import { AddressFormat } from '../../src/decode/address'
import { createRuntime } from '../../src/decode/runtimes'
import { storageItem, storageKey } from '../../src/decode/state'
import { fixture } from '../support/node'
import { Filler, key } from './fill'

/** A name, and the fields that matter: in order, or by name. */
export type Named = [name: string, fields?: any, topics?: string[]]
/** Null removes it. */
export type Stored = [item: string, keys: any[], value?: any]

export interface ForgedBlock {
  /** Before the extrinsics. */
  events?: Named[]
  /** Each succeeds, unless it has an `error`. */
  calls?: { by: string; call: Named; events?: Named[]; error?: object }[]
  storage?: Stored[]
  /** Left out: the block before. */
  parent?: BlockLine
  /** Left out: this block. */
  finalized?: number
  /** Left out: six seconds a block, from 1970 on. */
  time?: string
  /** See `Filler`. */
  turn?: number
}

const CHAIN: ChainLine = { kind: 'chain', name: 'Forged', properties: { ss58Format: 42 } }

export const addresses = new AddressFormat(42)
/** The address of `key(byte)`. */
export const address = (byte: number) => addresses.encode(key(byte))

function studioCode(): RuntimeLine {
  return JSON.parse(
    gunzipSync(readFileSync(fixture('studio')))
      .toString()
      .split('\n', 2)[1],
  )
}

/** A recording made to order in a real runtime's encoding, for what no recorded chain did. */
export class Forge {
  readonly runtime: Runtime
  readonly blocks: BlockLine[] = []

  constructor(
    private readonly code: RuntimeLine = studioCode(),
    genesis: Stored[] = [],
  ) {
    this.runtime = createRuntime(code.version, code.metadata)
    this.add({ storage: genesis })
  }

  /** A call as an argument of another. */
  static inner(name: string, fields: object = {}) {
    const [pallet, call] = name.split('.')
    return { __kind: pallet, value: { __kind: call, ...fields } }
  }

  encodeCall(name: string, fields?: object): string {
    const { scaleCodec, description } = this.runtime
    return scaleCodec.encodeToHex(
      description.call,
      new Filler(this.runtime).value(description.call, Forge.inner(name, fields)),
    )
  }

  add({
    events = [],
    calls = [],
    storage = [],
    parent = this.blocks.at(-1),
    finalized,
    time,
    turn,
  }: ForgedBlock): BlockLine {
    const { runtime } = this
    const { scaleCodec, description } = runtime
    const [filler, plain] = [new Filler(runtime, turn), new Filler(runtime)]
    const height = parent ? Number(parent.header.number) + 1 : 0
    const inherent = {
      by: null,
      call: ['Timestamp.set', [time ? Date.parse(time) : 6000 * height]] as Named,
      events: [],
      error: undefined,
    }
    const extrinsics = height === 0 ? [] : [inherent, ...calls]

    const record = (phase: object, [name, given, topics = []]: Named) => {
      const args = filler.fields(runtime.events.get(name).fields, given)
      return { phase, event: runtime.toDecodedEvent({ name, args }), topics }
    }
    const verdict = (error?: object): Named =>
      error ? ['System.ExtrinsicFailed', [error]] : ['System.ExtrinsicSuccess']
    const records = [
      ...events.map((event) => record({ __kind: 'Initialization' }, event)),
      ...extrinsics.flatMap((extrinsic, value) =>
        [...(extrinsic.events ?? []), verdict(extrinsic.error)].map((event) =>
          record({ __kind: 'ApplyExtrinsic', value }, event),
        ),
      ),
    ]
    const changed = storage.map(([item, keys, value]) => {
      const types = storageItem(runtime, item)
      const stored = storageKey(
        runtime,
        item,
        types.keys.map((type, place) => filler.value(type, keys[place])),
      )
      return [stored, value === null ? null : scaleCodec.encodeToHex(types.value, filler.value(types.value, value))]
    })
    changed.push([
      storageKey(runtime, 'System.Events', []),
      scaleCodec.encodeToHex(description.eventRecordList, records),
    ])

    const block: BlockLine = {
      kind: 'block',
      hash: `0x${(this.blocks.length + 1).toString(16).padStart(2, '0').repeat(32)}`,
      header: { parentHash: parent?.hash ?? key(0), number: `0x${height.toString(16)}`, digest: { logs: [] } },
      extrinsics: extrinsics.map(({ by, call: [name, given] }) => {
        const call = runtime.toDecodedCall({ name, args: filler.fields(runtime.calls.get(name).fields, given) })
        const signature = by ? plain.value(description.signature, { address: by }) : undefined
        return `0x${Buffer.from(runtime.encodeExtrinsic({ version: 4, call, signature })).toString('hex')}`
      }),
      storage: Object.fromEntries(changed),
      specVersion: this.code.version.specVersion,
      best: true,
      finalized: finalized ?? height,
    }
    this.blocks.push(block)
    return block
  }

  recording(): Recording {
    const recording = new Recording(CHAIN)
    for (const line of [this.code, ...this.blocks] as Line[]) recording.add(line)
    recording.seal(false)
    return recording
  }

  /** Writes it for `--replay`. With `prefixes`, it covers no other storage. */
  save(file: string, prefixes?: string[]): string {
    const lines = [{ ...CHAIN, prefixes }, this.code, ...this.blocks, { kind: 'end' }]
    writeFileSync(file, gzipSync(lines.map((line) => `${JSON.stringify(line)}\n`).join('')))
    return file
  }
}
