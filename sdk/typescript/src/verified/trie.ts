// Reads the nodes of Substrate's state trie, in state versions 0 and 1. All bytes are lower-case hex digits with no
// `0x`, since a digit is also one step of a path.
import { MetasaveError } from '../index'

export const HASH_DIGITS = 64

export interface TrieNode {
  /** The digits that all keys at and below the node share, after those that led to it. */
  partial: string
  /** Of the key that ends here. Null where none does. */
  value: string | null
  /** `value` is only the value's hash, and a proof holds the value as an item of its own. */
  isValueHashed: boolean
  /** By the next digit: a node's hash, or the node itself where that is shorter. Empty for a leaf. */
  children: (string | undefined)[]
}

/** A proof's items by their hashes. */
export interface Items {
  get(hash: string): string | undefined
}

/** By the number of zeros that a node's first byte starts with. With none, its second bit tells of a value. */
const KINDS = [
  { bits: 2, isBranch: true, isValueHashed: false },
  { bits: 2, isBranch: false, isValueHashed: false },
  { bits: 3, isBranch: false, isValueHashed: true },
  { bits: 4, isBranch: true, isValueHashed: true },
]
const EMPTY_TRIE = '00'

const malformed = () => new MetasaveError('BAD_PROOF', 'A proof holds bytes that are no trie node.')

class Reader {
  at = 0

  constructor(private readonly digits: string) {}

  take(count: number): string {
    if (this.at + count > this.digits.length) throw malformed()
    return this.digits.slice(this.at, (this.at += count))
  }

  byte(): number {
    const byte = (this.digit() << 4) | this.digit()
    if (this.at > this.digits.length) throw malformed()
    return byte
  }

  /** Bytes after their compact length, which is under 2³⁰. */
  sized(): string {
    let length = this.byte()
    const mode = length & 3
    if (mode === 3) throw malformed()
    for (let place = 1; place < 2 ** mode; place++) length += this.byte() * 256 ** place
    return this.take(2 * Math.floor(length / 4))
  }

  private digit(): number {
    const code = this.digits.charCodeAt(this.at++)
    return code - (code < 97 ? 48 : 87)
  }
}

function readStart(reader: Reader) {
  const first = reader.byte()
  const kind = KINDS[Math.clz32(first) - 24]
  if (!kind) throw malformed()
  const room = 255 >> kind.bits
  let length = first & room
  for (let hasMore = length === room; hasMore;) {
    const more = reader.byte()
    length += more
    hasMore = more === 255
  }
  if (length % 2 && reader.take(1) !== '0') throw malformed()
  return { kind, room, mark: first & ~room, partial: reader.take(length) }
}

/** Throws `BAD_PROOF` for anything but one whole node. */
export function decodeNode(node: string): TrieNode {
  const children: TrieNode['children'] = []
  if (node === EMPTY_TRIE) return { partial: '', value: null, isValueHashed: false, children }
  const reader = new Reader(node)
  const { kind, mark, partial } = readStart(reader)
  const { isBranch, isValueHashed } = kind
  const bitmap = isBranch ? reader.byte() | (reader.byte() << 8) : 0
  const value = isValueHashed ? reader.take(HASH_DIGITS) : mark === 0x80 ? null : reader.sized()
  for (let digit = 0; bitmap >> digit; digit++) {
    const child = bitmap & (1 << digit) ? reader.sized() : undefined
    if (child === '' || (child && child.length > HASH_DIGITS)) throw malformed()
    children.push(child)
  }
  if (reader.at < node.length || (isBranch && bitmap === 0)) throw malformed()
  return { partial, value, isValueHashed, children }
}

/** The node as it is once a new branch above it has taken the first `count` digits of its partial key. */
export function lowered(node: string, count: number): string {
  const reader = new Reader(node)
  const { room, mark, partial } = readStart(reader)
  const rest = partial.slice(count)
  const start = [mark | Math.min(rest.length, room)]
  for (let left = rest.length - room; left >= 0; left -= 255) start.push(Math.min(left, 255))
  const digits = start.map((byte) => byte.toString(16).padStart(2, '0')).join('')
  return digits + (rest.length % 2 ? '0' : '') + rest + node.slice(reader.at)
}

/** The node that a parent's entry, or a state root, stands for. */
export function nodeOf(items: Items, reference: string): string | undefined {
  return reference.length < HASH_DIGITS ? reference : items.get(reference)
}

/** The key's value. Null where the trie has none, and undefined where the items are too few to tell. */
export function lookUp(items: Items, root: string, key: string): string | null | undefined {
  for (let reference: string | undefined = root, at = 0; reference; at++) {
    const node = nodeOf(items, reference)
    if (node === undefined) return undefined
    const { partial, value, isValueHashed, children } = decodeNode(node)
    if (!key.startsWith(partial, at)) return null
    at += partial.length
    if (at === key.length) return isValueHashed ? items.get(value!) : value
    reference = children[parseInt(key[at], 16)]
  }
  return null
}
