import { MetasaveError } from 'metasave-indexer/client'
import { mapBounded } from '../../async/map-bounded'
import { messageOf, UserError } from '../../errors'
import type { Chain, ChangeQuery, Hex, Reading, ReadProof } from '../chain'
import { NoProofs, ProofTooBig, StateUnavailable } from '../errors'
import { encodeHeader } from '../hashers'
import type { Caller } from '../rpc/connection'
import { refusedAs, remedyForSize } from '../rpc/faults'
import { Items, type Item } from './items'
import { KeptNodes } from './kept-nodes'
import { askProof, blame } from './node-proof'
import { StateRoots, type StateRoot } from './state-roots'
import { TrieWalk, type Want } from './trie-walk'
import { readUnproved } from './unproved'

const PATHS_PER_CALL = 1000
const CALLS_AT_ONCE = 8
const PATHS_PER_ROUND = 2000

/** Asks one node after another about a block's state. */
type ReadAt = <Result>(at: Hex, read: (connection: Caller) => Promise<Result>) => Promise<Result>

/** A path to look up, and an item that a true proof of it has. */
type Lookup = Pick<Want, 'path' | 'hash'>

const digitsOf = (hex: Hex) => hex.slice(2)

/** Reads storage through proofs, and takes nothing on a node's word that it does not mark so. */
export class Prover {
  readonly roots: StateRoots
  private readonly rootsOnTheirWay = new Map<Hex, Promise<StateRoot>>()
  private readonly kept = new KeptNodes()

  constructor(
    private readonly chain: Pick<Chain, 'identity' | 'keys' | 'storage'>,
    private readonly readAt: ReadAt,
  ) {
    this.roots = new StateRoots(chain)
  }

  async *changes(query: ChangeQuery): AsyncIterable<Reading> {
    try {
      yield* this.walk(query)
    } catch (error) {
      throw explained(error)
    }
  }

  async proof(keys: Hex[], at: Hex): Promise<ReadProof> {
    const read = async (connection: Caller) => {
      const paths = keys.map(digitsOf)
      const [{ header, root, hasher }, proof] = await Promise.all([
        this.roots.read(connection, at),
        askProof(connection, paths, at),
      ])
      const [items, trail] = [new Items(hasher), new Set<Item>()]
      for (const item of proof) items.add(item)
      if (paths.some((path) => 'lacks' in items.lookUp(root, path, trail))) throw await blameForProof(connection, at)
      return {
        header: `0x${encodeHeader(header).toString('hex')}`,
        nodes: [...trail].map(({ digits }) => `0x${digits}`),
      }
    }
    return this.readAt(at, read).catch((error: unknown) => {
      if (!refusedAs(error, 'too_big')) throw explained(error)
      throw new UserError('REPLY_TOO_BIG', `The proof is too big for the node to send. ${remedyForSize(error)}`)
    })
  }

  private async *walk(query: ChangeQuery): AsyncIterable<Reading> {
    const { since, at } = query
    const [{ root, hasher }, before] = await Promise.all([this.rootOf(at), since === null ? null : this.rootOf(since)])
    const items = new Items(hasher, this.kept)
    const [prefixes, keys] = [query.prefixes.map(digitsOf), (query.keys ?? []).toSorted().map(digitsOf)]
    const fetchBoth = async <Asked extends Lookup>(ofSince: Asked[], ofAt: Asked[]) => {
      const earlier = this.fetch(items, ofSince, since!).catch(unlessParentPruned)
      earlier.catch(() => {})
      return [...(await this.fetch(items, ofAt, at)), ...(await earlier)]
    }

    // The earlier values are of no use, and a path that ends inside a leaf's key leaves them out.
    const earlierPaths = before ? [...prefixes, ...keys].map((key) => key.slice(0, -2)) : []
    const tooBig = await fetchBoth(
      earlierPaths.flatMap((path) => ('lacks' in items.lookUp(before!.root, path) ? { path, hash: before!.root } : [])),
      [...prefixes, ...keys].map((path) => ({ path, hash: root })),
    )
    const walk = new TrieWalk(items, prefixes)
    walk.compare(before?.root, root)
    for (const key of query.keys ?? []) if (!walk.values.has(key)) walk.read(root, digitsOf(key))

    const refused = new Set(tooBig.map(({ path }) => path))
    while (walk.wants.length > 0) {
      if (walk.values.size >= PATHS_PER_CALL) yield { values: walk.takeValues() }
      // A walk of one trie never comes back to a node, so all of a large state need not be in memory.
      if (since === null && keys.length === 0) items.clear()
      const wants = walk.wants.splice(-PATHS_PER_ROUND)
      const on = (side: Want['side']) => wants.filter((want) => want.side === side && !refused.has(want.path))
      for (const { path } of await fetchBoth(on('since'), on('at'))) refused.add(path)
      const unprovable = new Set<string>()
      for (const { path, resume } of wants) {
        if (refused.has(path)) unprovable.add(path)
        else resume()
      }
      for (const path of unprovable) yield await readUnproved(this.chain, path, query)
    }
    yield { values: walk.takeValues() }
  }

  private rootOf(hash: Hex): StateRoot | Promise<StateRoot> {
    const known = this.roots.get(hash) ?? this.rootsOnTheirWay.get(hash)
    if (known) return known
    const asked = this.readAt(hash, (connection) => this.roots.read(connection, hash))
    const shared = asked.finally(() => this.rootsOnTheirWay.delete(hash))
    this.rootsOnTheirWay.set(hash, shared)
    return shared
  }

  /** Adds the items of these lookups, and gives back those that no node will send even alone. */
  private async fetch<Asked extends Lookup>(
    items: Items,
    lookups: Asked[],
    at: Hex,
    most = PATHS_PER_CALL,
  ): Promise<Asked[]> {
    const ask = async (part: Asked[], connection: Caller) => {
      const paths = part.map(({ path }) => (path.length % 2 ? `${path}0` : path))
      const proof = await askProof(connection, paths, at).catch((error: unknown) => {
        throw part.length === 1 && refusedAs(error, 'too_big') ? new ProofTooBig(messageOf(error)) : error
      })
      for (const item of proof) items.add(item)
      if (!part.every(({ hash }) => items.get(hash))) throw await blameForProof(connection, at)
      return []
    }
    const fetchPart = (part: Asked[]) =>
      this.readAt(at, (connection) => ask(part, connection)).catch((error: unknown) => {
        if (error instanceof ProofTooBig) return part
        if (!refusedAs(error, 'too_big')) throw error
        return this.fetch(items, part, at, Math.ceil(part.length / 2))
      })
    const parts = Array.from({ length: Math.ceil(lookups.length / most) }, (_, n) =>
      lookups.slice(n * most, (n + 1) * most),
    )
    return (await mapBounded(parts, CALLS_AT_ONCE, fetchPart)).flat()
  }
}

const blameForProof = (connection: Caller, at: Hex) =>
  blame(connection, `a proof that does not fit the state root of block ${at}`)

/** A block can still be indexed, unproved, where only the state before it is gone. */
function unlessParentPruned(error: unknown): never {
  throw error instanceof StateUnavailable ? new NoProofs(error.problem) : error
}

/** Only bytes that a state root vouches for are decoded, so a node is not to blame for them. */
function explained(error: unknown): unknown {
  return error instanceof MetasaveError ? new NoProofs("The chain's state trie is not laid out as Substrate's.") : error
}
