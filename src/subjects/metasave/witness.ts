import type { Chain, Hex, Reading } from '../../chain/chain'
import { Pager } from '../../chain/pager'
import { pagesByKey, pagesUnder } from '../../chain/values-by-key'
import type { StorageLayout } from './storage-layout'

/** What the pallet's storage holds at a block, wherever it may differ from an earlier one. */
export interface Inquiry {
  layout: StorageLayout
  /** With null, anything may differ. */
  since: Hex | null
  at: Hex
  /** The records that calls name. */
  keys: Hex[]
  /** About how many hex digits their values have in all, where that is known. */
  digits?: number
  /** Prefixes under which the blocks may have written out of sight, to judge by their calls and events. */
  suspected: Hex[]
}

/** One of the two ways to learn it. */
export interface Witness {
  /** Whether it also finds a write of which the blocks show no sign. */
  seesAll: boolean
  read(inquiry: Inquiry): AsyncIterable<Reading>
  /** The prefixes under which `read` gives every stored key, so that any other record there is gone. */
  lists(inquiry: Inquiry): Hex[]
}

const mapsOf = ({ layout }: Inquiry) => Object.values(layout.prefixes)

/** Leaves out each prefix that lies under another, so that no key is read twice. */
function outermost(prefixes: Hex[]): Hex[] {
  const kept: Hex[] = []
  for (const prefix of prefixes.toSorted()) if (kept.length === 0 || !prefix.startsWith(kept.at(-1)!)) kept.push(prefix)
  return kept
}

/** Has the chain say what changed. It may throw `NoProofs`. */
export function byChanges(chain: Chain): Witness {
  return {
    seesAll: true,
    read: ({ layout, since, at, keys, digits }) =>
      chain.changes({ prefixes: [layout.palletPrefix], since, at, keys: since === null ? [] : keys, digits }),
    lists: (inquiry) => (inquiry.since === null ? mapsOf(inquiry) : []),
  }
}

/** Reads what is named or suspected, on the node's word. */
export function bySuspicion(chain: Chain): Witness {
  const lists = (inquiry: Inquiry) => (inquiry.since === null ? mapsOf(inquiry) : outermost(inquiry.suspected))
  return {
    seesAll: false,
    lists,
    async *read(inquiry) {
      const { keys, digits, at } = inquiry
      yield* pagesByKey(chain, keys, at, new Pager(digits === undefined ? undefined : digits / keys.length))
      const prefixes = lists(inquiry)
      const named = prefixes.length > 0 ? new Set(keys) : undefined
      for (const prefix of prefixes) yield* pagesUnder(chain, prefix, at, named)
    },
  }
}
