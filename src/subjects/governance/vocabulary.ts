import type { Runtime } from '@subsquid/substrate-runtime'
import { palletsWith } from '../../decode/known-pallets'
import { perRuntime } from '../../decode/per-runtime'
import { ownName } from '../../decode/pallet-names'
import type { Scene } from '../../chronicle/scene'
import type { Step } from '../../chronicle/steps'
import {
  account,
  amount,
  anything,
  bytes,
  flag,
  integer,
  kind,
  listOf,
  lookup,
  named,
  optional,
  outcome,
  partsOf,
} from '../../chronicle/values'
import { Vocabulary } from '../../chronicle/vocabulary'
import { ballot, conviction } from './ballot'
import { LAYOUTS } from './layouts'
import { tally } from './tally'

const index = named(
  integer,
  ...'refIndex pollIndex proposalIndex propIndex proposalId proposal bountyId parentBountyId'.split(' '),
)
const hash = named(bytes, 'proposalHash')
const who = named(account, 'voter', 'account')
const indexed = { index }
const tallied = { index, tally }
const hashed = { hash }
const child = { index, childIndex: named(integer, 'childBountyId') }
const task = { task: anything, id: (id: unknown) => (id === undefined ? null : bytes(id)) }
const seat = (pair: unknown) => ({ who: account(partsOf(pair)[0]), stake: amount(partsOf(pair)[1]) })
const delegation = { to: lookup, conviction, balance: optional(amount) }

const SHAPES = {
  'Preimage.Noted': hashed,
  'Scheduler.Dispatched': { ...task, result: outcome },
  'Scheduler.CallUnavailable': task,

  'Democracy.Proposed': { index, deposit: amount },
  'Democracy.Seconded': { seconder: account, index },
  'Democracy.Tabled': indexed,
  'Democracy.ProposalCanceled': indexed,
  'Democracy.Blacklisted': {},
  'Democracy.second': indexed,
  'Democracy.cancel_proposal': {},
  'Democracy.clear_public_proposals': {},
  'Democracy.Started': { index, threshold: kind },
  'Democracy.Passed': indexed,
  'Democracy.NotPassed': indexed,
  'Democracy.Cancelled': indexed,
  'Democracy.Executed': { index, result: outcome },
  'Democracy.PreimageMissing': { hash, index },
  'Democracy.Voted': { who },
  'Democracy.Delegated': { who },
  'Democracy.Undelegated': { who },
  'Democracy.vote': { index, vote: ballot },
  'Democracy.remove_vote': indexed,
  'Democracy.remove_other_vote': { target: lookup, index },
  'Democracy.delegate': delegation,
  'Democracy.undelegate': {},
  'Democracy.proxy_vote': { index, vote: ballot },
  'Democracy.proxy_remove_vote': indexed,

  'Referenda.Submitted': { index, track: integer, proposal: named(anything, 'proposalHash') },
  'Referenda.DecisionDepositPlaced': indexed,
  'Referenda.DecisionStarted': indexed,
  'Referenda.ConfirmStarted': indexed,
  'Referenda.ConfirmAborted': indexed,
  'Referenda.Confirmed': tallied,
  'Referenda.Approved': indexed,
  'Referenda.Rejected': tallied,
  'Referenda.TimedOut': tallied,
  'Referenda.Cancelled': tallied,
  'Referenda.Killed': tallied,
  'ConvictionVoting.Voted': { who },
  'ConvictionVoting.VoteRemoved': { who },
  'ConvictionVoting.Delegated': { who },
  'ConvictionVoting.Undelegated': { who },
  'ConvictionVoting.vote': { index, vote: ballot },
  'ConvictionVoting.remove_vote': { class: anything, index },
  'ConvictionVoting.remove_other_vote': { target: lookup, class: integer, index },
  'ConvictionVoting.delegate': { class: integer, ...delegation },
  'ConvictionVoting.undelegate': { class: integer },

  'Collective.Proposed': { account, index, hash, threshold: integer },
  'Collective.Voted': { account, hash, voted: flag },
  'Collective.Approved': hashed,
  'Collective.Disapproved': hashed,
  'Collective.Killed': hashed,
  'Collective.Executed': { hash, result: outcome },
  'Collective.MemberExecuted': { hash, result: outcome },
  'Collective.propose': { threshold: integer, proposal: anything },
  'Collective.execute': { proposal: anything },
  'Collective.set_members': {},
  'Membership.Changed': {},

  'Elections.NewTerm': { members: named(listOf(seat), 'newMembers') },
  'Elections.EmptyTerm': {},
  'Elections.VoterReported': { voter: account, reporter: account, success: flag },
  'Elections.vote': { votes: listOf(account) },
  'Elections.remove_voter': {},
  'Elections.clean_defunct_voters': {},

  'Treasury.Proposed': indexed,
  'Treasury.SpendApproved': { index, amount, beneficiary: account },
  'Treasury.Awarded': { index, amount: named(amount, 'award'), beneficiary: named(account, 'account') },
  'Treasury.Rejected': indexed,
  'Treasury.approve_proposal': indexed,
  'Treasury.remove_approval': indexed,
  'Treasury.AssetSpendApproved': { index, assetKind: optional(anything), amount, beneficiary: anything },
  'Treasury.AssetSpendVoided': indexed,
  'Treasury.Paid': indexed,
  'Treasury.PaymentFailed': indexed,
  'Treasury.SpendProcessed': indexed,

  'Bounties.BountyProposed': indexed,
  'Bounties.BountyRejected': indexed,
  'Bounties.BountyCanceled': indexed,
  'Bounties.BountyClaimed': { index, payout: amount, beneficiary: account },
  'Bounties.Changed': indexed,
  'ChildBounties.Added': child,
  'ChildBounties.Canceled': child,
  'ChildBounties.Claimed': { ...child, payout: amount, beneficiary: account },
  'ChildBounties.Changed': child,
}

export type Governance = typeof SHAPES
export type GovernanceScene = Scene<Governance>
export type GovernanceStep<Name extends keyof Governance> = Step<Governance, Name>

/** Those that mean the same to us. After a bounty has changed, storage says how. */
const SYNONYMS: [RegExp, keyof Governance][] = [
  [/^Democracy\.PreimageNoted$/, 'Preimage.Noted'],
  [/^Democracy\.PreimageInvalid$/, 'Democracy.PreimageMissing'],
  [/^Scheduler\.(CallLookupFailed|PermanentlyOverweight)$/, 'Scheduler.CallUnavailable'],
  [/^Bounties\.(Bounty(Approved|BecameActive|Awarded)|Curator(Proposed|Accepted|Unassigned))$/, 'Bounties.Changed'],
  [/^Bounties\.(approve_bounty.*|(propose|accept|unassign)_curator)$/, 'Bounties.Changed'],
  [/^ChildBounties\.(Awarded|(propose|accept|unassign)_curator)$/, 'ChildBounties.Changed'],
  [
    /^(Elections\.(MemberKicked|Renounced|MemberRenounced)|\w*Membership\.(Members?(Removed|Swapped|Reset)|KeyChanged))$/,
    'Membership.Changed',
  ],
]

/** The pallets that a runtime may name as it likes, found by their storage. */
export const palletsOf = perRuntime((runtime: Runtime) => {
  const holding = (...items: string[]) => palletsWith(runtime, ...items)
  return {
    collectives: holding('ProposalOf', 'Voting', 'Members'),
    elections: holding('RunnersUp', 'ElectionRounds').at(0),
    bounties: holding('Bounties', 'BountyDescriptions').at(0),
    scheduler: holding('Agenda').at(0),
    preimages: holding('PreimageFor').at(0),
    hasReferenda: runtime.hasEvent(ownName(runtime, 'Democracy.Started')) || isOpenGov(runtime),
  }
})

/** The Referenda pallet also serves ranked collectives, whose tallies count members. */
export function isOpenGov(runtime: Runtime): boolean {
  return (
    runtime.hasEvent(ownName(runtime, 'Referenda.Submitted')) &&
    runtime.hasStorageItem(ownName(runtime, 'ConvictionVoting.VotingFor'))
  )
}

function rename(usual: string, runtime: Runtime): string | null {
  const { collectives, elections, bounties, scheduler, preimages, hasReferenda } = palletsOf(runtime)
  const [pallet, item] = usual.split('.')
  if (/^(Referenda|ConvictionVoting)$/.test(pallet) && !isOpenGov(runtime)) return null
  if (/Membership$/.test(pallet) && collectives.length === 0) return null
  let role = pallet
  if (collectives.includes(pallet)) role = 'Collective'
  else if (pallet === elections) role = 'Elections'
  else if (pallet === scheduler) role = 'Scheduler'
  else if (pallet === preimages) role = 'Preimage'
  // Bounties began as a part of the treasury.
  else if (ownName(runtime, usual) === `${bounties}.${item}` && /bount|curator/i.test(item)) role = 'Bounties'
  else if (/^(Collective|Elections|Bounties)$/.test(pallet)) return null
  if (/^(Preimage|Scheduler)$/.test(role) && !hasReferenda) return null
  const name = `${role}.${item}`
  return SYNONYMS.find(([pattern]) => pattern.test(name))?.[1] ?? name
}

export const vocabulary = new Vocabulary(SHAPES, LAYOUTS, rename)
