import { mapBounded } from '../../async/map-bounded'
import { LONGEST_PAGE, TOO_BIG, type Hex, type StoredValue } from '../chain'
import { BadReply, Oversize } from '../errors'
import { NUMBER_KEY } from '../well-known-keys'
import type { Caller } from './connection'
import { oversizeOr, refusedAs } from './faults'
import { readHashes } from './read-blocks'
import { warnOfShape } from './warn-of-shape'

type ChangeSets = { changes: [key: Hex, value: Hex | null][] }[]

/** The most that a node gives in one page. */
const KEYS_PER_PAGE = 1000
const SINGLE_KEYS_AT_ONCE = 200
const PROBES_PER_ROUND = 16

/** Asks for fewer keys at once until the replies fit. */
export async function readValues(connection: Caller, keys: Hex[], at: Hex): Promise<StoredValue[]> {
  try {
    return await readValuePage(connection, keys, at)
  } catch (error) {
    if (!(error instanceof Oversize)) throw error
    const half = keys.length >> 1
    const halves = [keys.slice(0, half), keys.slice(half)]
    return (await Promise.all(halves.map((part) => readValues(connection, part, at)))).flat()
  }
}

/** Throws `Oversize` where the values are too big together. */
export async function readValuePage(connection: Caller, keys: Hex[], at: Hex): Promise<StoredValue[]> {
  if (keys.length === 1) return [await readValue(connection, keys[0], at)]
  try {
    const sets = await connection.call<ChangeSets>('state_queryStorageAt', [keys, at])
    const values = new Map(sets.flatMap((set) => set.changes))
    return keys.map((key) => values.get(key) ?? null)
  } catch (error) {
    if (error instanceof BadReply) warnOfShape(connection.address, error, 'Asking one by one.')
    else if (!refusedAs(error, 'unsupported')) throw oversizeOr(error, keys.length)
  }
  let digits = 0
  return mapBounded(keys, SINGLE_KEYS_AT_ONCE, async (key) => {
    const value = await readValue(connection, key, at)
    if ((digits += typeof value === 'string' ? value.length : 0) > LONGEST_PAGE) throw new Oversize()
    return value
  })
}

async function readValue(connection: Caller, key: Hex, at: Hex): Promise<StoredValue> {
  try {
    return await connection.call<Hex | null>('state_getStorage', [key, at])
  } catch (error) {
    if (refusedAs(error, 'too_big')) return TOO_BIG
    throw error
  }
}

export async function readKeyPage(connection: Caller, prefix: Hex, at: Hex, after: Hex | undefined) {
  for (let count = KEYS_PER_PAGE; ; count >>= 1) {
    try {
      const keys = await connection.call<Hex[]>('state_getKeysPaged', [prefix, count, after ?? null, at])
      return { keys, isLast: keys.length < count }
    } catch (error) {
      if (count === 1 || !refusedAs(error, 'too_big')) throw error
    }
  }
}

/** The lowest height from which the node has every state and body, up to `finalized`. */
export async function findOldestState(connection: Caller, finalized: number): Promise<number> {
  const probe = async (heights: number[]) =>
    Promise.all((await readHashes(connection, heights)).map((hash) => hash !== null && hasBlock(connection, hash)))
  if (finalized === 0) return 0
  // A node that has pruned or skipped its history may still keep genesis, so block 1 is the one that tells.
  const [hasGenesis, hasFirst] = await probe([0, 1])
  if (hasFirst) return hasGenesis ? 0 : 1
  let [lacks, has] = [1, finalized]
  while (has - lacks > 1) {
    const step = Math.ceil((has - lacks) / PROBES_PER_ROUND)
    const heights: number[] = []
    for (let height = lacks + step; height < has; height += step) heights.push(height)
    const lastLacking = (await probe(heights)).lastIndexOf(false)
    lacks = heights[lastLacking] ?? lacks
    has = heights[lastLacking + 1] ?? has
  }
  return has
}

async function hasBlock(connection: Caller, hash: Hex): Promise<boolean> {
  try {
    await connection.call('state_getStorage', [NUMBER_KEY, hash])
    return (await connection.call('chain_getBlock', [hash])) !== null
  } catch (error) {
    if (refusedAs(error, 'discarded') || refusedAs(error, 'unknown_block')) return false
    if (refusedAs(error, 'too_big')) return true
    throw error
  }
}
