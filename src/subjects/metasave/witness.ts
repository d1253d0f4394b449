import type { Chain, Hex, Reading } from '../../chain/chain'
import { valuesByKey } from '../../chain/values-by-key'
import type { StorageLayout } from './storage-layout'

/** What the pallet's storage holds at a block, wherever it may differ from an earlier one. */
export interface Inquiry {
  layout: StorageLayout
  /** With null, anything may differ. */
  since: Hex | null
  at: Hex
  /** The records that calls name. */
  keys: Hex[]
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

/** Has the chain say what changed. It may throw `NoProofs`. */
export function byChanges(chain: Chain): Witness {
  return {
    seesAll: true,
    read: ({ layout, since, at, keys }) =>
      chain.changes({ prefixes: [layout.palletPrefix], since, at, keys: since === null ? [] : keys }),
    lists: (inquiry) => (inquiry.since === null ? mapsOf(inquiry) : []),
  }
}

/** Reads what is named or suspected, on the node's word. */
export function bySuspicion(chain: Chain): Witness {
  const lists = (inquiry: Inquiry) => (inquiry.since === null ? mapsOf(inquiry) : [...new Set(inquiry.suspected)])
  return {
    seesAll: false,
    lists,
    async *read(inquiry) {
      const { keys, at } = inquiry
      yield { values: await valuesByKey(chain, keys, at) }
      const named = new Set(keys)
      for (const prefix of lists(inquiry)) {
        for await (const page of chain.keys(prefix, at)) {
          const others = page.filter((key) => !named.has(key))
          yield { values: await valuesByKey(chain, others, at) }
        }
      }
    },
  }
}
