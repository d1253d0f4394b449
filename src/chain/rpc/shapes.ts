import { borrowBytes } from '../hex'
import type { NodeHeader } from '../node-header'

type Fields = Record<string, unknown>
type Shape = [expected: string, fits: (result: unknown, params: unknown[]) => boolean]

const HASH = /^0x[0-9a-f]{64,}$/
const KEY = /^0x[0-9a-f]*$/
const NUMERAL = /^(0x[0-9a-f]+|\d+)$/i
/** "meta" */
const METADATA_MAGIC = '0x6d657461'

const isText = (value: unknown): value is string => typeof value === 'string'
const isFields = (value: unknown): value is Fields => typeof value === 'object' && !!value && !Array.isArray(value)
const isCount = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 0
const isNumber = (value: unknown) => isCount(value) || (isText(value) && NUMERAL.test(value))
const isHash = (value: unknown) => isText(value) && HASH.test(value)
const isKey = (value: unknown): value is string => isText(value) && KEY.test(value) && value.length % 2 === 0
const isListOf = (value: unknown, fits: (item: unknown) => boolean): value is unknown[] =>
  Array.isArray(value) && value.every(fits)
const lowerCase = (param: unknown) => (isText(param) ? param.toLowerCase() : '')

const isBytes = (value: unknown): value is string =>
  isText(value) && value.startsWith('0x') && borrowBytes(value.slice(2)) !== undefined
const isValue = (value: unknown) => value === null || isBytes(value)
const isHashOrNull = (value: unknown) => value === null || isHash(value)

export function isHeader(value: unknown): value is NodeHeader {
  if (!isFields(value) || !isFields(value.digest)) return false
  const isNumbered = isNumber(value.number) && isCount(Number(value.number))
  return isNumbered && isHash(value.parentHash) && isListOf(value.digest.logs, isBytes)
}

function isBlock(value: unknown): boolean {
  const block = isFields(value) && value.block
  return isFields(block) && isHeader(block.header) && isListOf(block.extrinsics, isBytes)
}

/** Every node has a head and a genesis. */
function areBlockHashes(result: unknown, [at]: unknown[]): boolean {
  if (Array.isArray(at)) return isListOf(result, isHashOrNull) && result.length === at.length
  return at ? isHashOrNull(result) : isHash(result)
}

/** A node lists every key, those with no value too. So a key that is left out is not known to be empty. */
function areChanges(result: unknown, [keys, at]: unknown[]): boolean {
  const isChange = (pair: unknown) => Array.isArray(pair) && isText(pair[0]) && isValue(pair[1])
  const isSet = (set: unknown) =>
    isFields(set) && (!at || set.block === lowerCase(at)) && isListOf(set.changes, isChange)
  if (!isListOf(result, isSet)) return false
  const told = new Set((result as { changes: string[][] }[]).flatMap(({ changes }) => changes.map(([key]) => key)))
  return isListOf(keys, (key) => told.has(key as string) || told.has(lowerCase(key)))
}

/** The last key of a page is where the next begins, so a page out of order would skip keys or never end. */
function isKeyPage(result: unknown, [prefix, count, after]: unknown[]): boolean {
  const [start, last] = [lowerCase(prefix), lowerCase(after)]
  if (!Array.isArray(result) || result.length > Number(count)) return false
  return result.every((key, index) => isKey(key) && key.startsWith(start) && key > (result[index - 1] ?? last))
}

function isVersion(value: unknown): boolean {
  if (!isFields(value)) return false
  const { specName, implName, specVersion, implVersion, apis = [] } = value
  const newer = [value.transactionVersion, value.stateVersion, value.systemVersion]
  const numbers = [specVersion, implVersion, ...newer.filter((number) => number !== undefined)]
  return isText(specName) && isText(implName) && numbers.every(isCount) && isListOf(apis, Array.isArray)
}

const VALUE: Shape = ['bytes in hex', isValue]
const TEXT: Shape = ['text', isText]
const NETWORK_STATE: Shape = ['the state of a network', (state) => isFields(state) && isText(state.peerId)]

/** Of every method whose result we read. */
const SHAPES = new Map<string, Shape>(
  Object.entries({
    chain_getBlock: ['a block', (block) => block === null || isBlock(block)],
    chain_getBlockHash: ['a hash for each block asked for', areBlockHashes],
    chain_getFinalizedHead: ['a hash', isHash],
    chain_getHeader: ['a header', (header) => header === null || isHeader(header)],
    payment_queryInfo: ['a fee', (info) => isFields(info) && isNumber(info.partialFee)],
    rpc_methods: ['a list of methods', (list) => isFields(list) && isListOf(list.methods, isText)],
    state_call: ['bytes in hex', isBytes],
    state_getKeys: ['a list of keys', (keys) => isListOf(keys, isKey)],
    state_getKeysPaged: ['the next keys under the prefix, in order', isKeyPage],
    state_getMetadata: ['metadata in hex', (metadata) => isBytes(metadata) && metadata.startsWith(METADATA_MAGIC)],
    state_getRuntimeVersion: ["a runtime's version", isVersion],
    state_getStorage: VALUE,
    state_getStorageAt: VALUE,
    state_getStorageHash: ['a hash', isHashOrNull],
    state_queryStorageAt: ['a value for each key at the block asked for', areChanges],
    system_accountNextIndex: ['a nonce', isNumber],
    system_chain: TEXT,
    system_health: ["a node's health", (is) => isFields(is) && isCount(is.peers) && typeof is.isSyncing === 'boolean'],
    system_networkState: NETWORK_STATE,
    system_properties: ['a table of properties', (properties) => properties === null || isFields(properties)],
    system_unstable_networkState: NETWORK_STATE,
    system_version: TEXT,
  } satisfies Record<string, Shape>),
)

/** What a result should have been, where it is something else. */
export function expectedInstead(result: unknown, method: string, params: unknown[] = []): string | undefined {
  const shape = SHAPES.get(method)
  return !shape || shape[1](result, params) ? undefined : shape[0]
}
