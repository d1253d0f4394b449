// Makes recordings to order, on the runtime of `release-2022`. Signatures are not real, which an indexer never checks.
// State roots and block hashes are, so a node that plays the file has proofs. It needs the server to be built.
import { createHash } from 'node:crypto'
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs'
import { createRequire } from 'node:module'
import { gunzipSync, gzipSync } from 'node:zlib'

const require = createRequire(import.meta.url)
const { Runtime } = require('@subsquid/substrate-runtime')
const { ByteSink, Src } = require('@subsquid/scale-codec')
const { blake2, encodeHeader, keccak, loadHashers } = require('../../lib/chain/hashers.js')
const { StateTrie } = require('../../lib/chain/trie/state-trie.js')
const { CODE_KEY } = require('../../lib/chain/well-known-keys.js')

await loadHashers()

/** The digest item `RuntimeEnvironmentUpdated`. */
const UPGRADE_LOG = '0x08'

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

function entriesOf(record) {
  const source = new Src(record)
  const next = () => hexOf(source.bytes(source.compactLength()))
  return Array.from({ length: source.compactLength() }, () => [next(), next()])
}

/** The call that makes a write. */
export function callOf({ game, player: user, route = 'External', key, value, add }) {
  const entry = [hexOf(key), hexOf(value ?? add ?? '')]
  const action = value === null ? 'remove' : add === undefined ? 'update' : 'mod'
  const __kind = `${user ? 'user' : 'world'}_${action}_data_record`
  return {
    __kind: 'Metasave',
    value: { __kind, game, user, route: { __kind: route }, entry, newEntry: entry, entryKey: entry[0] },
  }
}

/** One block's writes to `records`, which holds by storage key either a record's entries or a raw value. */
export class BlockState {
  #touched = new Set()

  constructor(records) {
    this.records = records
  }

  setRaw(storageKey, value) {
    this.#touched.add(storageKey)
    if (value === null) this.records.delete(storageKey)
    else this.records.set(storageKey, value)
  }

  setEntry(storageKey, { key: name, value, add }) {
    let record = this.records.get(storageKey)
    if (typeof record === 'string') record = new Map(entriesOf(record))
    // Earlier blocks share the entries, so this one changes a copy.
    else if (!record || !this.#touched.has(storageKey)) record = new Map(record)
    this.#touched.add(storageKey)
    this.records.set(storageKey, record)
    const key = hexOf(name)
    if (value === null) record.delete(key)
    else record.set(key, hexOf(value ?? Buffer.from(record.get(key).slice(2), 'hex').readInt32LE() + add))
  }

  storage() {
    const encode = (record) =>
      record instanceof Map ? `0x${compact(record.size)}${[...record].flat().map(sized).join('')}` : (record ?? null)
    return Object.fromEntries([...this.#touched].map((key) => [key, encode(this.records.get(key))]))
  }
}

export class ChainBuilder {
  #hasher
  #runtimeLine
  #lastSpecVersion
  #lines = []
  #pendingBytes = 0
  #count = 0

  /**
   * `hasher` is 'blake2' or 'keccak', for headers and the state. The metadata stays as it is. `editGenesis` gets the
   * first block's storage, to change in place, and the runtime.
   */
  constructor(file, { stateVersion = 1, hasher = 'blake2', editGenesis } = {}) {
    const source = gunzipSync(readFileSync(new URL('../fixtures/release-2022.jsonl.gz', import.meta.url)))
    const [chain, runtime, genesis, ...blocks] = source.toString().trim().split('\n').map(JSON.parse)
    this.file = file
    this.descriptor = openSync(file, 'w')
    this.runtime = new Runtime(runtime.version, runtime.metadata)
    this.eventsKey = this.runtime.encodeStorageKey('System.Events')
    this.#hasher = { blake2, keccak }[hasher]
    this.#runtimeLine = runtime
    this.#lastSpecVersion = runtime.version.specVersion
    this.#takeTemplates(blocks)
    editGenesis?.(genesis.storage, this.runtime)

    const version = { ...runtime.version, stateVersion }
    const trie = StateTrie.empty(this.#hasher).with(Object.entries(genesis.storage), stateVersion)
    const header = { ...genesis.header, stateRoot: trie.root }
    const hash = this.#hasher(encodeHeader(header))
    for (const line of [chain, { ...runtime, version }, { ...genesis, hash, header }]) this.#write(line)

    const counters = (...pairs) => new Map(pairs.map(([key, value]) => [hexOf(key), hexOf(value)]))
    const records = new Map([
      [this.keyOf({ game: 0 }), counters(['Time', 1])],
      [this.keyOf({ game: 1 }), counters(['Kills', 0], ['Deaths', 0])],
    ])
    this.genesis = this.tip = { height: 0, hash, header, records, trie, version }
    this.finalized = 0
  }

  keyOf({ game, player, route = 'External' }) {
    const [item, owner] = player ? ['UserDataMap', [game, player]] : ['WorldDataMap', game]
    return this.runtime.encodeStorageKey(`Metasave.${item}`, owner, { __kind: route })
  }

  /**
   * A write is `{game, player?, route?, key, value}`, with null to remove, or `{game, key, add}`. With `isHidden` it
   * changes storage with no call or event. Two more kinds are always hidden: `{game, player?, route?, record: null}`
   * deletes a whole record, and `{storageKey, value}` sets any key to hex, or with null deletes it.
   *
   * A block whose `parent` is not the tip forks, and needs `keepsState` on it. With `upgrade` it sets the next
   * `specVersion`, with the same metadata. `upgrade: {stateVersion}` also changes how the blocks after it write.
   */
  block(writes = [], { parent = this.tip, finalized = this.finalized, keepsState = true, upgrade } = {}) {
    const height = parent.height + 1
    const state = new BlockState(keepsState ? new Map(parent.records) : parent.records)
    const now = BigInt(this.startTime + height * 6000)
    const extrinsics = [
      hexOf(this.runtime.encodeExtrinsic({ version: 4, call: { __kind: 'Timestamp', value: { __kind: 'set', now } } })),
    ]
    const events = this.#eventsOf(this.inherentEvents, 0)

    for (const write of writes) {
      if (write.storageKey) state.setRaw(write.storageKey, write.value)
      else if (write.record === null) state.setRaw(this.keyOf(write), null)
      else {
        state.setEntry(this.keyOf(write), write)
        if (write.isHidden) continue
        events.push(...this.#eventsOf(this.signedEvents, extrinsics.length))
        extrinsics.push(this.#extrinsicOf(write))
      }
    }

    const version = upgrade ? this.#addRuntime({ ...parent.version, ...upgrade }) : parent.version
    if (upgrade) {
      events.push(this.#codeUpdatedEvent())
      state.setRaw(CODE_KEY, hexOf(`runtime ${version.specVersion}`))
    }
    const storage = { [this.eventsKey]: `0x${compact(events.length)}${events.join('')}`, ...state.storage() }
    const logs = [...this.header.digest.logs, ...(upgrade ? [UPGRADE_LOG] : [])]
    return this.append({ extrinsics, storage, logs, records: state.records, version }, { parent, finalized })
  }

  /** A block whose extrinsics, changes to storage and digest the caller has worked out. */
  append({ extrinsics, storage, logs, records, version }, { parent, finalized }) {
    const height = parent.height + 1
    const trie = parent.trie.with(Object.entries(storage), parent.version.stateVersion)
    const header = {
      parentHash: parent.hash,
      number: `0x${height.toString(16)}`,
      stateRoot: trie.root,
      // Made up, so that siblings with the same writes differ too.
      extrinsicsRoot: `0x${createHash('sha256')
        .update(`${++this.#count} ${extrinsics.at(-1)}`)
        .digest('hex')}`,
      digest: { logs },
    }
    const hash = this.#hasher(encodeHeader(header))
    const { specVersion } = version
    this.#write({ kind: 'block', hash, header, extrinsics, storage, specVersion, best: true, finalized })
    this.finalized = finalized
    return (this.tip = { height, hash, header, records, trie, version })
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

  #addRuntime(fields) {
    const version = { ...fields, specVersion: ++this.#lastSpecVersion }
    this.#write({ ...this.#runtimeLine, version })
    return version
  }

  #codeUpdatedEvent() {
    const event = { __kind: 'System', value: { __kind: 'CodeUpdated' } }
    const record = { phase: { __kind: 'Finalization' }, event, topics: [] }
    return this.runtime.scaleCodec.encodeToHex(this.#eventRecordType, record).slice(2)
  }

  get #eventRecordType() {
    const { storage, types } = this.runtime.description
    return types[storage.System.items.Events.value].type
  }

  #takeTemplates(blocks) {
    const { runtime } = this
    for (const { extrinsics = [], storage, header } of blocks) {
      const decoded = extrinsics.map((hex) => runtime.decodeExtrinsic(hex))
      const index = decoded.findIndex(({ call }) => call.value.__kind === 'user_update_data_record')
      if (index < 0) continue
      const records = runtime.decodeStorageValue('System.Events', storage[this.eventsKey])
      // Each without its phase: a variant byte and the extrinsic's index.
      const eventsAt = (at) =>
        records
          .filter(({ phase }) => phase.value === at)
          .map((record) => runtime.scaleCodec.encodeToHex(this.#eventRecordType, record).slice(12))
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

  #extrinsicOf(write) {
    const call = callOf(write)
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
