// The nodes of Substrate's state trie. Bytes are hex digits with no `0x` here, since a digit is also a step of a path.
import type { Hex } from '../chain'
import type { Hasher } from '../hashers'

/** In version 0 a value always stands in its node. In version 1 a long one leaves only its hash there. */
export type StateVersion = 0 | 1

/** A function is asked again whenever a proof needs the bytes, so a long value can stay on disk. */
export type ValueSource = Hex | (() => Buffer)

export const HASH_DIGITS = 64
const LONGEST_INLINE_BYTES = 32

/** The first bits of a node, and the largest count of digits that the rest of its first byte holds. */
const KINDS = {
  leaf: { mark: 0x40, room: 63 },
  branch: { mark: 0x80, room: 63 },
  branchWithValue: { mark: 0xc0, room: 63 },
  leafWithHash: { mark: 0x20, room: 31 },
  branchWithHash: { mark: 0x10, room: 15 },
}

const BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'))

export const hashOf = (digits: string, hasher: Hasher) => hasher(Buffer.from(digits, 'hex')).slice(2)

/** After its length in SCALE's compact form. */
function sized(digits: string): string {
  const length = digits.length / 2
  if (length < 2 ** 6) return BYTES[length << 2] + digits
  const isShort = length < 2 ** 14
  const prefix = Buffer.alloc(4)
  prefix.writeUInt32LE(length * 4 + (isShort ? 1 : 2))
  return prefix.toString('hex', 0, isShort ? 2 : 4) + digits
}

/** A value keeps the form of the version that wrote it, however its node is moved. */
export class TrieValue {
  private hash?: string | null

  constructor(
    private readonly source: ValueSource,
    private readonly version: StateVersion,
  ) {}

  get digits(): string {
    return typeof this.source === 'string' ? this.source.slice(2) : this.source().toString('hex')
  }

  /** What its node holds in its place. Null where that is the value itself. */
  standIn(hasher: Hasher): string | null {
    if (this.version === 0) return null
    if (this.hash === undefined) {
      const bytes = typeof this.source === 'string' ? Buffer.from(this.digits, 'hex') : this.source()
      this.hash = bytes.length > LONGEST_INLINE_BYTES ? hasher(bytes).slice(2) : null
    }
    return this.hash
  }
}

/** By the next digit of the key. */
export type Children = readonly (TrieNode | undefined)[]

/** Never changed, so many tries may share it. All of those must have the same hasher. */
export class TrieNode {
  private knownReference?: string

  constructor(
    /** The digits that all keys at and below the node share, after those that led to it. */
    readonly partial: string,
    readonly value: TrieValue | undefined,
    /** Undefined for a leaf. */
    readonly children: Children | undefined,
  ) {}

  withPartial(partial: string): TrieNode {
    return new TrieNode(partial, this.value, this.children)
  }

  /** What its parent holds: its hash, or the node itself where that is shorter. */
  reference(hasher: Hasher): string {
    if (this.knownReference === undefined) {
      const digits = this.encode(hasher)
      this.knownReference = digits.length < HASH_DIGITS ? digits : hashOf(digits, hasher)
    }
    return this.knownReference
  }

  encode(hasher: Hasher): string {
    const { partial, value, children } = this
    const standIn = value?.standIn(hasher)
    const start = this.encodeStart(Boolean(standIn)) + (partial.length % 2 ? '0' : '') + partial
    const own = standIn ?? (value ? sized(value.digits) : '')
    if (!children) return start + own

    let bitmap = 0
    let references = ''
    for (let digit = 0; digit < children.length; digit++) {
      const child = children[digit]
      if (!child) continue
      bitmap |= 1 << digit
      references += sized(child.reference(hasher))
    }
    return start + BYTES[bitmap & 255] + BYTES[bitmap >> 8] + own + references
  }

  /** The kind and the count of digits, which goes on in further bytes up to one below 255. */
  private encodeStart(isValueHashed: boolean): string {
    const { mark, room } = this.kind(isValueHashed)
    const over = this.partial.length - room
    if (over < 0) return BYTES[mark | this.partial.length]
    return BYTES[mark | room] + 'ff'.repeat(Math.floor(over / 255)) + BYTES[over % 255]
  }

  private kind(isValueHashed: boolean) {
    if (!this.children) return isValueHashed ? KINDS.leafWithHash : KINDS.leaf
    if (isValueHashed) return KINDS.branchWithHash
    return this.value ? KINDS.branchWithValue : KINDS.branch
  }
}
