import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import type { Storage } from '../../chronicle/storage'
import { account, amount, fieldsOf, integer, oneOf } from '../../chronicle/values'
import { type Ballot, ballot, conviction } from './ballot'
import { type System, SYSTEMS } from './systems'

export interface Delegating {
  delegate: Hex
  amount: bigint | null
  conviction: number
}

/** What one account does on one track: it votes, or it delegates. Democracy has no tracks. */
export interface VotingRecord {
  voter: Hex
  track: number | null
  votes: [referendum: number, ballot: Ballot][]
  delegating: Delegating | null
}

/** One account's records, or everyone's. Null where they cannot be known. */
export async function readVotingRecords(storage: Storage, system: System, voter?: Hex): Promise<VotingRecord[] | null> {
  const item = SYSTEMS[system].voting
  if (!storage.has(item)) return null
  if (system === 'DEMOCRACY' && voter) {
    const voting = await storage.get(item, voter)
    return voting ? [recordOf([voter], voting)] : null
  }
  const entries = await storage.entries(item, ...(voter ? [voter] : []))
  return entries && entries.map(([keys, voting]) => recordOf(keys, voting))
}

const isDelegating = oneOf({ Direct: false, Casting: false, Delegating: true })

function recordOf([voter, track]: Decoded[], voting: Decoded): VotingRecord {
  const fields = fieldsOf(voting)
  const whose = { voter, track: track === undefined ? null : integer(track) }
  if (!isDelegating(voting)) {
    return {
      ...whose,
      votes: fields.votes.map(([index, vote]: Decoded[]) => [integer(index), ballot(vote)]),
      delegating: null,
    }
  }
  const delegating = {
    delegate: account(fields.target),
    amount: amount(fields.balance),
    conviction: conviction(fields.conviction),
  }
  return { ...whose, votes: [], delegating }
}
