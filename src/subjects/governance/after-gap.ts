import type { Fields, Row } from '../../chronicle/entities'
import type { Tables } from '../../chronicle/tables'
import { UNKNOWN_TALLY } from './tally'

const OPEN_BOUNTIES = ['PROPOSED', 'APPROVED', 'FUNDED', 'CURATOR_PROPOSED', 'ACTIVE', 'AWARDED'] as const

/** What was under way may have ended in the missing blocks. The snapshot puts back all of it that storage still holds. */
export async function forgetOpenGovernance(tables: Tables): Promise<void> {
  const forget = async <Name extends 'Referendum' | 'Proposal' | 'Motion' | 'Spend' | 'Bounty'>(
    entity: Name,
    open: readonly Row<Name>['status'][],
    fields?: Fields<Name>,
  ) => {
    for (const status of open) {
      for (const row of await tables.find(entity, { status } as Fields<Name>))
        tables.update(entity, row, { ...fields, status: 'UNKNOWN' } as Fields<Name>)
    }
  }
  await forget('Referendum', ['ONGOING'], UNKNOWN_TALLY)
  await forget('Proposal', ['PROPOSED'], { seconds: null })
  await forget('Motion', ['PROPOSED'], { ayes: null, nays: null })
  await forget('Spend', ['PROPOSED', 'APPROVED', 'FAILED'])
  await forget('Bounty', OPEN_BOUNTIES)
}

type Standing = 'Vote' | 'Delegation' | 'ElectionVote'

/**
 * Makes the rows that stand equal to what storage holds. A row that it holds unchanged keeps its history. Any other
 * stops standing at a height that nobody knows.
 */
export function standAsHeld<Name extends Standing>(
  tables: Tables,
  entity: Name,
  rows: Row<Name>[],
  held: Fields<Name>[],
  { termsOf, nextId }: { termsOf: (fields: Fields<Name>) => unknown[]; nextId: () => string },
): void {
  const keyOf = (fields: Fields<Name>) => termsOf(fields).join(' ')
  const unmatched = new Map(held.map((fields) => [keyOf(fields), fields]))
  for (const row of rows) {
    if (!unmatched.delete(keyOf(row))) tables.update(entity, row, { standing: false } as Fields<Name>)
  }
  for (const fields of unmatched.values()) tables.add(entity, nextId(), fields)
}
