import { Counter } from 'prom-client'
import { metrics } from '../../metrics'
import type { Contents, MetasaveRecord, RecordChange } from './record'
import type { Suspects } from './suspects'

export const corrections = new Counter({
  name: 'metasave_storage_corrections_total',
  help: 'Entries and permissions that storage had otherwise than the calls proposed.',
  registers: [metrics],
})

/** An entry or permission that the chain's storage has otherwise than we do. */
export interface Difference {
  record: MetasaveRecord
  key: string
  ours: string | null
  stored: string | null
}

export function differencesOf(record: MetasaveRecord, ours: Contents, stored: Contents): Difference[] {
  const differences: Difference[] = []
  for (const [key, value] of stored) {
    if (ours.get(key) !== value) differences.push({ record, key, ours: ours.get(key) ?? null, stored: value })
  }
  for (const [key, value] of ours) if (!stored.has(key)) differences.push({ record, key, ours: value, stored: null })
  return differences
}

const entryOf = ({ record, key }: { record: MetasaveRecord; key: string }) => `${record.id} ${key}`

/** Grants, data, revocations: so a new game's data, or a replaced authority, never makes a game look abandoned. */
function rankOf(difference: Difference): string {
  const order = difference.record.kind === 'data' ? 1 : difference.stored === null ? 2 : 0
  return `${order} ${entryOf(difference)}`
}

/** Where an entry differs, the block's changes to it give way to one net change, or to none. These come last. */
export function correct(
  proposed: RecordChange[],
  differences: Difference[],
  height: number,
  suspects?: Suspects | null,
): RecordChange[] {
  const source = height === 0 ? 'GENESIS' : 'STORAGE'
  const overruled = new Set(differences.map(entryOf))
  const beforeBlock = new Map(proposed.toReversed().map((change) => [entryOf(change), change.previous]))
  const changes = proposed.filter((change) => !overruled.has(entryOf(change)))

  const ranked = differences.map((difference) => ({ difference, rank: rankOf(difference) }))
  for (const { difference } of ranked.sort((a, b) => (a.rank < b.rank ? -1 : 1))) {
    const { record, key, ours, stored: value } = difference
    const entry = entryOf(difference)
    const previous = beforeBlock.has(entry) ? beforeBlock.get(entry)! : ours
    if (previous === value) continue
    const operation = value === null ? 'REMOVE' : 'SET'
    changes.push({
      record,
      key,
      operation,
      value,
      previous,
      source,
      author: null,
      extrinsic: null,
      event: suspects?.causeOf(record, key) ?? null,
    })
  }
  return changes
}
