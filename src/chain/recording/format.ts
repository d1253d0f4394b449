import type { Hex, RuntimeVersion } from '../chain'
import type { NodeHeader } from '../node-header'

/** The newest format that this version writes and reads. A file that names none holds all of a chain's storage. */
export const FORMAT = 1

export interface ChainLine {
  kind: 'chain'
  name: string
  properties: Record<string, unknown>
  format?: number
  /** Needed where the first block is not genesis. */
  genesisHash?: Hex
  /** Storage under these is exact at every block. Left out: all storage. */
  prefixes?: Hex[]
  /** The first block to index. The one before it, if the file has it, is there for its state. */
  from?: number
}

export interface RuntimeLine {
  kind: 'runtime'
  version: RuntimeVersion
  metadata: Hex
  /** More prefixes, covered from the next block on, for pallets that this runtime brings. */
  prefixes?: Hex[]
}

export interface BlockLine {
  kind: 'block'
  hash: Hex
  header: NodeHeader
  extrinsics: Hex[]
  /** What changed against the parent; null is a removal. The file's first block has all that is covered. */
  storage: Record<Hex, Hex | null>
  /** Keys whose value from here on is one that the node would not send. */
  tooBig?: Hex[]
  specVersion: number
  best: boolean
  finalized: number
}

export type Line = ChainLine | RuntimeLine | BlockLine | { kind: 'finalized'; height: number } | { kind: 'end' }

const HEX = /^0x[0-9a-f]*$/
const isHex = (value: unknown) => typeof value === 'string' && value.length % 2 === 0 && HEX.test(value)
const isHash = (value: unknown) => isHex(value) && (value as string).length > 2
const isHexList = (value: unknown) => Array.isArray(value) && value.every(isHex)
const isCount = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 0
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const optional = (check: Check) => (value: unknown) => value === undefined || check(value)

type Check = (value: unknown) => boolean

// Checked by hand, since a schema library would copy every block.
const FIELDS: Record<Line['kind'], Record<string, Check>> = {
  chain: {
    name: (name) => typeof name === 'string',
    properties: isObject,
    format: optional(isCount),
    genesisHash: optional(isHash),
    prefixes: optional(isHexList),
    from: optional(isCount),
  },
  runtime: {
    version: (version) => isObject(version) && isCount(version.specVersion) && typeof version.specName === 'string',
    metadata: isHex,
    prefixes: optional(isHexList),
  },
  block: {
    hash: isHash,
    header: (header) =>
      isObject(header) &&
      isHash(header.parentHash) &&
      typeof header.number === 'string' &&
      isCount(Number(header.number)) &&
      isObject(header.digest) &&
      isHexList(header.digest.logs),
    extrinsics: isHexList,
    storage: (storage) =>
      isObject(storage) &&
      Object.keys(storage).every((key) => isHex(key) && (storage[key] === null || isHex(storage[key]))),
    tooBig: optional(isHexList),
    specVersion: isCount,
    best: (best) => typeof best === 'boolean',
    finalized: isCount,
  },
  finalized: { height: isCount },
  end: {},
}

/** What is wrong with one line. The reader adds the file and the place. */
export class BadLine extends Error {}

/** Undefined for a kind that a later version added without changing the format. */
export function checkLine(line: unknown): Line | undefined {
  if (!isObject(line) || typeof line.kind !== 'string') throw new BadLine('it has no "kind"')
  if (!Object.hasOwn(FIELDS, line.kind)) return undefined
  const fields = FIELDS[line.kind as Line['kind']]
  for (const name in fields) {
    if (!fields[name](line[name])) throw new BadLine(`the "${name}" of this ${line.kind} is missing or malformed`)
  }
  return line as unknown as Line
}
