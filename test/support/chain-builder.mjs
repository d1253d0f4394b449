// Makes recordings to order, on the runtime of `release-2022`. Signatures are not real, which an indexer never checks.
import { createHash } from 'node:crypto'
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { gunzipSync, gzipSync } from 'node:zlib'

const require = createRequire(import.meta.url)
const { Runtime } = require('@subsquid/substrate-runtime')
const { ByteSink } = require('@subsquid/scale-codec')

export const hexOf = (value) => {
  if (typeof value !== 'number') return `0x${Buffer.from(value).toString('hex')}`
  return hexOf(new Uint8Array(Int32Array.of(value).buffer))
}

/** A made-up public key. */
export const playerKey = (number) => `0x${createHash('sha256').update(`player ${number}`).digest('hex')}`

function compact(number) {
  const sink = new ByteSink()
  sink.compact(number)
  return Buffer.from(sink.toBytes()).toString('hex')
}

const sized = (hex) => compact(hex.length / 2 - 1) + hex.slice(2)

export class ChainBuilder {
  #lines = []
  #pendingBytes = 0
  #count = 0

  constructor(file) {
    const source = gunzipSync(readFileSync(new URL('../fixtures/release-2022.jsonl.gz', import.meta.url)))
    const [chain, runtime, genesis, ...blocks] = source.toString().trim().split('\n').map(JSON.parse)
    this.file = file
    this.descriptor = openSync(file, 'w')
    this.runtime = new Runtime(runtime.version, runtime.metadata)
    this.eventsKey = this.runtime.encodeStorageKey('System.Events')
    this.#takeTemplates(blocks)
    for (const line of [chain, runtime, genesis]) this.#write(line)

    const counters = (...pairs) => new Map(pairs.map(([key, value]) => [hexOf(key), hexOf(value)]))
    const records = new Map([
      [this.keyOf({ game: 0 }), counters(['Time', 1])],
      [this.keyOf({ game: 1 }), counters(['Kills', 0], ['Deaths', 0])],
    ])
    this.genesis = this.tip = { height: 0, hash: genesis.hash, records }
    this.finalized = 0
  }

  keyOf({ game, player, route = 'External' }) {
    const [item, owner] = player ? ['UserDataMap', [game, player]] : ['WorldDataMap', game]
    return this.runtime.encodeStorageKey(`Metasave.${item}`, owner, { __kind: route })
  }

  /**
   * A write is `{game, player?, route?, key, value}`, with null to remove, or `{game, key, add}`. With `isHidden` it
   * changes storage with no call or event. A block whose `parent` is not the tip forks, and needs `keepsState` on it.
   */
  block(writes = [], { parent = this.tip, finalized = this.finalized, keepsState = true } = {}) {
    const height = parent.height + 1
    const records = keepsState ? new Map(parent.records) : parent.records
    const touched = new Set()
    const now = BigInt(this.startTime + height * 6000)
    const extrinsics = [
      hexOf(this.runtime.encodeExtrinsic({ version: 4, call: { __kind: 'Timestamp', value: { __kind: 'set', now } } })),
    ]
    const events = this.#eventsOf(this.inherentEvents, 0)

    for (const write of writes) {
      const [storageKey, key] = [this.keyOf(write), hexOf(write.key)]
      if (!touched.has(storageKey)) records.set(storageKey, new Map(records.get(storageKey)))
      touched.add(storageKey)
      const record = records.get(storageKey)
      if (write.value === null) record.delete(key)
      else record.set(key, hexOf(write.value ?? Buffer.from(record.get(key).slice(2), 'hex').readInt32LE() + write.add))
      if (write.isHidden) continue
      events.push(...this.#eventsOf(this.signedEvents, extrinsics.length))
      extrinsics.push(this.#extrinsicOf(write))
    }

    const storage = { [this.eventsKey]: `0x${compact(events.length)}${events.join('')}` }
    for (const storageKey of touched) {
      const pairs = [...records.get(storageKey)]
      storage[storageKey] = `0x${compact(pairs.length)}${pairs.flat().map(sized).join('')}`
    }
    const hash = `0x${createHash('sha256')
      .update(`${parent.hash} ${++this.#count} ${extrinsics.at(-1)}`)
      .digest('hex')}`
    // Siblings need headers that differ, or a node has no news to announce.
    const header = { ...this.header, number: `0x${height.toString(16)}`, parentHash: parent.hash, extrinsicsRoot: hash }
    this.#write({
      kind: 'block',
      hash,
      header,
      extrinsics,
      storage,
      specVersion: this.runtime.specVersion,
      best: true,
      finalized,
    })
    this.finalized = finalized
    return (this.tip = { height, hash, records })
  }

  /** Blocks that are final at once. */
  finalBlocks(count, writesAt = () => []) {
    for (let left = count; left > 0; left--)
      this.block(writesAt(this.tip.height + 1), { finalized: this.tip.height + 1, keepsState: false })
    return this.tip
  }

  finalize(height = this.tip.height) {
    this.#write({ kind: 'finalized', height: (this.finalized = height) })
  }

  /** Gives the file's path. */
  save() {
    this.#flush()
    closeSync(this.descriptor)
    return this.file
  }

  #takeTemplates(blocks) {
    const { runtime } = this
    const eventsType = runtime.description.storage.System.items.Events.value
    const recordType = runtime.description.types[eventsType].type
    for (const { extrinsics = [], storage, header } of blocks) {
      const decoded = extrinsics.map((hex) => runtime.decodeExtrinsic(hex))
      const index = decoded.findIndex(({ call }) => call.value.__kind === 'user_update_data_record')
      if (index < 0) continue
      const records = runtime.decodeStorageValue('System.Events', storage[this.eventsKey])
      // Each without its phase: a variant byte and the extrinsic's index.
      const eventsAt = (at) =>
        records
          .filter(({ phase }) => phase.value === at)
          .map((record) => runtime.scaleCodec.encodeToHex(recordType, record).slice(12))
      Object.assign(this, {
        header,
        signed: decoded[index],
        signedEvents: eventsAt(index),
        inherentEvents: eventsAt(0),
      })
      this.startTime = Date.UTC(2024, 0, 1)
      return
    }
  }

  #eventsOf(templates, index) {
    return templates.map((rest) => `00${hexOf(index).slice(2)}${rest}`)
  }

  #extrinsicOf({ game, player: user, route = 'External', key, value, add }) {
    const entry = [hexOf(key), hexOf(value ?? add ?? '')]
    const action = value === null ? 'remove' : add === undefined ? 'update' : 'mod'
    const __kind = `${user ? 'user' : 'world'}_${action}_data_record`
    const call = {
      __kind: 'Metasave',
      value: { __kind, game, user, route: { __kind: route }, entry, newEntry: entry, entryKey: entry[0] },
    }
    const { signature } = this.signed
    const signedExtensions = { ...signature.signedExtensions, checkNonce: ++this.#count }
    return hexOf(this.runtime.encodeExtrinsic({ version: 4, signature: { ...signature, signedExtensions }, call }))
  }

  #write(line) {
    this.#lines.push(`${JSON.stringify(line)}\n`)
    this.#pendingBytes += this.#lines.at(-1).length
    if (this.#pendingBytes > 2 ** 25) this.#flush()
  }

  /** A gzip file may have several members, so a long chain never has to be in memory. */
  #flush() {
    writeSync(this.descriptor, gzipSync(this.#lines.splice(0).join(''), { level: 1 }))
    this.#pendingBytes = 0
  }
}
