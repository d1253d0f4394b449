import type { Hex } from '../chain/chain'
import type { Block, Call } from '../decode/block'
import { readCalls } from '../subjects/metasave/operations'
import { releaseOf } from '../subjects/metasave/release'
import { suspectsOf } from '../subjects/metasave/suspects'
import { coverageOf } from './coverage'

/** Fees bring this with every transaction, and it changes nothing that is covered. */
const ROUTINE_EVENT = 'Treasury.Deposit'

/** Where a block may have changed the covered storage. */
export interface Footprint {
  keys: Hex[]
  /** Anything in Metasave's pallet. */
  isInMetasave: boolean
  /** Anything in the other pallets. They reach into each other, so they are suspected together. */
  isInOthers: boolean
}

export async function footprintOf(block: Block): Promise<Footprint> {
  const { pallets, plainKeys } = coverageOf(block.runtime)
  const isCovered = ({ name }: { name: string }) =>
    pallets.has(name.slice(0, name.indexOf('.'))) && name !== ROUTINE_EVENT
  const reaches = (call: Call): boolean =>
    call.isRoot || call.isOpaque || isCovered(call) || call.children.some(reaches)
  const isInOthers =
    block.followsUpgrade ||
    block.hasUnreadable ||
    block.hasDispatches ||
    block.events.some(isCovered) ||
    block.extrinsics.some(({ call }) => call !== null && reaches(call))

  const release = releaseOf(block.runtime)
  if (!release) return { keys: plainKeys, isInMetasave: false, isInOthers }
  const { operations, unexplained } = readCalls(block, release)
  const suspects = await suspectsOf(block, release, unexplained)
  const records = new Map([...operations, ...(suspects?.mentions ?? [])].map(({ record }) => [record.id, record]))
  return {
    keys: [...plainKeys, ...[...records.values()].map((record) => release.layout.keyOf(record))],
    // A raw write can put a key under the pallet that is no record.
    isInMetasave: Boolean(suspects?.prefixes.length) || unexplained.some(({ name }) => name.startsWith('System.')),
    isInOthers,
  }
}
