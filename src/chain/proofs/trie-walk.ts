import { trie } from 'metasave-indexer/client/verified'
import type { Hex } from '../chain'
import type { Items } from './items'

export type Side = 'since' | 'at'

/** An item of a proof that the walk cannot go on without. Looking up `path` on that side gives it. */
export interface Want {
  side: Side
  path: string
  hash: string
  /** Goes on, once the item is there. */
  resume(): void
}

/** A node, of whose partial key the walk has passed the first `passed` digits. */
interface Place {
  reference: string
  passed: number
}

type Pair = [since: Place | undefined, at: Place | undefined]
type Opened = Place & { node: trie.TrieNode }

const DIGITS = '0123456789abcdef'
const NOTHING = { value: null, isValueHashed: false }

/**
 * Walks two state tries together, below some prefixes, and skips each part whose hash they share. What is left is
 * exactly what differs. All bytes are hex digits with no `0x`, but for those of `values`.
 */
export class TrieWalk {
  /** What the second trie has. */
  values = new Map<Hex, Hex | null>()
  readonly wants: Want[] = []

  constructor(
    private readonly items: Items,
    private readonly prefixes: string[],
  ) {}

  /** With no root to start from, every value is news. */
  compare(sinceRoot: string | null, root: string): void {
    this.visit('', [
      sinceRoot === null ? undefined : { reference: sinceRoot, passed: 0 },
      { reference: root, passed: 0 },
    ])
  }

  /** Gives the key's value, changed or not. */
  read(root: string, key: string): void {
    const found = this.items.lookUp(root, key)
    if ('lacks' in found)
      this.wants.push({ side: 'at', path: key, hash: found.lacks, resume: () => this.read(root, key) })
    else this.values.set(`0x${key}`, found.value === null ? null : `0x${found.value}`)
  }

  takeValues(): Map<Hex, Hex | null> {
    const { values } = this
    this.values = new Map()
    return values
  }

  private visit(path: string, pair: Pair): void {
    const [since, at] = pair.map((place) => place && this.open(place))
    if (since === null || at === null) return this.waitFor(path, pair, since === null, at === null)
    if (since?.passed === 0) this.items.retire(since.reference)
    if (at?.passed === 0) this.items.keep(at.reference)

    const shared = sharedDigits(since, at)
    path += shared
    const isWithin = this.prefixes.some((prefix) => path.startsWith(prefix))
    const [before, after] = [viewOf(since, shared.length), viewOf(at, shared.length)]
    if (isWithin && !this.isSameValue(before, after)) this.report(path, after)
    for (let digit = 0; digit < Math.max(before.children.length, after.children.length); digit++) {
      const [old, young] = [before.children[digit], after.children[digit]]
      if (old === young && (old === undefined || before.passed === after.passed)) continue
      const below = path + DIGITS[digit]
      if (!isWithin && !this.prefixes.some((prefix) => prefix.startsWith(below))) continue
      this.visit(below, [placeOf(old, before.passed), placeOf(young, after.passed)])
    }
  }

  /** Null where the node is not here yet. */
  private open({ reference, passed }: Place): Opened | null {
    const node = this.items.decoded(reference)
    return node ? { reference, passed, node } : null
  }

  private waitFor(path: string, pair: Pair, lacksSince: boolean, lacksAt: boolean): void {
    const [since, at] = pair
    // A record that comes or goes beside another moves that one's node, which takes no request to work out.
    const [here, lacking] = lacksAt ? [since, at!] : [at, since!]
    if (here?.passed && this.items.lower(here.reference, here.passed) === lacking.reference) {
      return lacksAt ? this.items.keep(lacking.reference) : undefined
    }
    const resume = () => this.visit(path, pair)
    if (lacksSince)
      this.wants.push({ side: 'since', path, hash: since!.reference, resume: lacksAt ? () => {} : resume })
    if (lacksAt) this.wants.push({ side: 'at', path, hash: at!.reference, resume })
  }

  /** A migration to state version 1 swaps a value for its hash, and changes nothing. */
  private isSameValue(before: View, after: View): boolean {
    if (before.value === null || after.value === null || before.isValueHashed === after.isValueHashed)
      return before.value === after.value
    const [plain, hashed] = before.isValueHashed ? [after, before] : [before, after]
    return this.items.hashOf(plain.value!) === hashed.value
  }

  private report(key: string, view: View): void {
    const value = view.isValueHashed ? this.items.get(view.value!) : view.value
    if (value !== undefined) this.values.set(`0x${key}`, value === null ? null : `0x${value}`)
    else this.wants.push({ side: 'at', path: key, hash: view.value!, resume: () => this.report(key, view) })
  }
}

/** What a trie has at one path. `passed` is for the children, which are the node itself where it goes on. */
interface View extends Omit<trie.TrieNode, 'partial'> {
  passed: number
}

function placeOf(reference: string | undefined, passed: number): Place | undefined {
  return reference === undefined ? undefined : { reference, passed }
}

/** How far both go on with no value or branch. */
function sharedDigits(one: Opened | undefined, other: Opened | undefined): string {
  const [first, second = first] = [one, other].flatMap((place) => place?.node.partial.slice(place.passed) ?? [])
  if (first === second) return first
  let count = 0
  while (first[count] === second[count]) count++
  return first.slice(0, count)
}

function viewOf(place: Opened | undefined, onward: number): View {
  if (!place) return { ...NOTHING, children: [], passed: 0 }
  const { partial, value, isValueHashed, children } = place.node
  const passed = place.passed + onward
  if (passed === partial.length) return { value, isValueHashed, children, passed: 0 }
  const only: View['children'] = []
  only[parseInt(partial[passed], 16)] = place.reference
  return { ...NOTHING, children: only, passed: passed + 1 }
}
