import { trie } from 'metasave-indexer/client/verified'
import type { Hex } from '../chain'
import { digitAt } from '../hex'
import type { Item, Items } from './items'

/** Items that the walk cannot go on without, by their hashes. Looking up `path` in that block gives each. */
export interface Want {
  path: string
  since?: string
  at?: string
  /** It is a value, which may be of any size, and no node. */
  isValue?: boolean
  /** Goes on, once the items are there. It holds on to all else that it needs. */
  resume(): void
}

/** What a trie has at one path. Inside a node's partial key, that is one child: the rest of the same node. */
type View = Omit<trie.TrieNode, 'partial'> & { passed?: number }

/** Undefined where a trie has nothing at the path. */
type Reference = string | undefined

const DIGITS = '0123456789abcdef'
const NOTHING: View = { value: null, isValueHashed: false, children: [] }

/**
 * Walks two state tries together, below some prefixes, and skips each part whose hash they share. What is left is
 * exactly what differs. All bytes are hex digits with no `0x`, but for those of `values`.
 */
export class TrieWalk {
  /** What the later trie has. */
  values = new Map<Hex, Hex | null>()
  readonly wants: Want[] = []

  constructor(
    private readonly items: Items,
    private readonly prefixes: string[],
  ) {}

  /** With no root to start from, every value is news. */
  compare(sinceRoot: string | undefined, root: string): void {
    this.visit('', false, sinceRoot, 0, root, 0)
  }

  /** Gives the key's value, changed or not. */
  read(root: string, key: string): void {
    const found = this.items.lookUp(root, key)
    if ('lacks' in found)
      this.wants.push({ path: key, at: found.lacks, isValue: true, resume: () => this.read(root, key) })
    else this.values.set(`0x${key}`, found.value === null ? null : `0x${found.value}`)
  }

  /** Goes on wherever what was wanted has come with another question. */
  resumeMet(): void {
    const isThere = (hash: Reference) => hash === undefined || this.items.get(hash)
    for (const want of this.wants.splice(0)) {
      if (isThere(want.since) && isThere(want.at)) want.resume()
      else this.wants.push(want)
    }
  }

  takeValues(): Map<Hex, Hex | null> {
    const { values } = this
    this.values = new Map()
    return values
  }

  /** Each side is a node, and how many digits of its partial key lie in `path`. */
  private visit(
    path: string,
    isWithin: boolean,
    since: Reference,
    sincePassed: number,
    at: Reference,
    atPassed: number,
    older = since === undefined ? null : this.items.get(since),
    newer = at === undefined ? null : this.items.get(at),
  ): void {
    const { items, prefixes } = this
    // A record that comes or goes beside another moves that one's node, which takes no request to work out.
    const moved =
      newer === undefined ? this.lower(older, sincePassed) : older === undefined && this.lower(newer, atPassed)
    if (moved && moved.reference === (newer ? since : at)) return newer ? undefined : items.keep(moved)
    if (older === undefined || newer === undefined) {
      this.wants.push({
        path,
        since: older === undefined ? since : undefined,
        at: newer === undefined ? at : undefined,
        resume: () => this.visit(path, isWithin, since, sincePassed, at, atPassed, older, newer),
      })
      return
    }
    if (older && sincePassed === 0) items.retire(older)
    if (newer && atPassed === 0) items.keep(newer)

    const shared = sharedStart(older?.node.partial.slice(sincePassed), newer?.node.partial.slice(atPassed))
    const here = path + shared
    const isHereWithin = isWithin || prefixes.some((prefix) => here.startsWith(prefix))
    const [before, after] = [viewOf(older, sincePassed + shared.length), viewOf(newer, atPassed + shared.length)]
    if (isHereWithin && !this.isSameValue(before, after)) this.report(here, after)
    for (let digit = 0; digit < before.children.length || digit < after.children.length; digit++) {
      const [old, young] = [before.children[digit], after.children[digit]]
      if (old === young && (old === undefined || before.passed === after.passed)) continue
      const below = here + DIGITS[digit]
      if (isHereWithin || prefixes.some((prefix) => prefix.startsWith(below)))
        this.visit(below, isHereWithin, old, before.passed ?? 0, young, after.passed ?? 0)
    }
  }

  private lower(item: Item | null | undefined, passed: number): Item | undefined {
    return item && passed > 0 ? this.items.add(trie.lowered(item.digits, passed)) : undefined
  }

  /** A migration to state version 1 swaps a value for its hash, and changes nothing. */
  private isSameValue(before: View, after: View): boolean {
    if (before.value === null || after.value === null || before.isValueHashed === after.isValueHashed)
      return before.value === after.value
    const [plain, hashed] = before.isValueHashed ? [after, before] : [before, after]
    return this.items.hashOf(plain.value!) === hashed.value
  }

  private report(key: string, view: View): void {
    const value = view.isValueHashed ? this.items.get(view.value!)?.digits : view.value
    if (value !== undefined) this.values.set(`0x${key}`, value === null ? null : `0x${value}`)
    else this.wants.push({ path: key, at: view.value!, isValue: true, resume: () => this.report(key, view) })
  }
}

/** How far both go on with no value or branch. */
function sharedStart(one: string | undefined, other: string | undefined): string {
  if (one === undefined || other === undefined || one === other) return (one ?? other)!
  let count = 0
  while (one[count] === other[count]) count++
  return one.slice(0, count)
}

function viewOf(item: Item | null, passed: number): View {
  if (!item) return NOTHING
  const { node } = item
  if (passed === node.partial.length) return node
  const children: View['children'] = []
  children[digitAt(node.partial, passed)] = item.reference
  return { value: null, isValueHashed: false, children, passed: passed + 1 }
}
