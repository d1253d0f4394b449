import type { Runtime } from '@subsquid/substrate-runtime'
import { perRuntime } from '../../decode/per-runtime'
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
  optional,
  outcome,
} from '../../chronicle/values'
import { Vocabulary } from '../../chronicle/vocabulary'
import { ballot, conviction } from './ballot'
import { tally } from './tally'

const indexed = { index: integer }
const tallied = { index: integer, tally }
const hashed = { hash: bytes }
const child = { index: integer, childIndex: integer }
const task = { task: anything, id: (id: unknown) => (id === undefined ? null : bytes(id)) }
const delegation = { to: lookup, conviction, balance: optional(amount) }

const SHAPES = {
  'Preimage.Noted': hashed,
  'Scheduler.Dispatched': { ...task, result: outcome },
  'Scheduler.CallUnavailable': task,

  'Democracy.Proposed': { index: integer, deposit: amount },
  'Democracy.Seconded': { seconder: account, index: integer },
  'Democracy.Tabled': indexed,
  'Democracy.ProposalCanceled': indexed,
  'Democracy.Blacklisted': {},
  'Democracy.second': indexed,
  'Democracy.cancel_proposal': {},
  'Democracy.clear_public_proposals': {},
  'Democracy.Started': { index: integer, threshold: kind },
  'Democracy.Passed': indexed,
  'Democracy.NotPassed': indexed,
  'Democracy.Cancelled': indexed,
  'Democracy.Executed': { index: integer, result: outcome },
  'Democracy.PreimageMissing': { hash: bytes, index: integer },
  'Democracy.Voted': { who: account },
  'Democracy.Delegated': { who: account },
  'Democracy.Undelegated': { who: account },
  'Democracy.vote': { index: integer, vote: ballot },
  'Democracy.remove_vote': indexed,
  'Democracy.remove_other_vote': { target: lookup, index: integer },
  'Democracy.delegate': delegation,
  'Democracy.undelegate': {},
  'Democracy.proxy_vote': { index: integer, vote: ballot },
  'Democracy.proxy_remove_vote': indexed,

  'Referenda.Submitted': { index: integer, track: integer, proposal: anything },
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
  'ConvictionVoting.Voted': { who: account },
  'ConvictionVoting.VoteRemoved': { who: account },
  'ConvictionVoting.Delegated': { who: account },
  'ConvictionVoting.Undelegated': { who: account },
  'ConvictionVoting.vote': { index: integer, vote: ballot },
  'ConvictionVoting.remove_vote': { class: anything, index: integer },
  'ConvictionVoting.remove_other_vote': { target: lookup, class: integer, index: integer },
  'ConvictionVoting.delegate': { class: integer, ...delegation },
  'ConvictionVoting.undelegate': { class: integer },

  'Collective.Proposed': { account, index: integer, hash: bytes, threshold: integer },
  'Collective.Voted': { account, hash: bytes, voted: flag },
  'Collective.Approved': hashed,
  'Collective.Disapproved': hashed,
  'Collective.Killed': hashed,
  'Collective.Executed': { hash: bytes, result: outcome },
  'Collective.MemberExecuted': { hash: bytes, result: outcome },
  'Collective.propose': { threshold: integer, proposal: anything },
  'Collective.execute': { proposal: anything },
  'Collective.set_members': {},
  'Membership.Changed': {},

  'Elections.NewTerm': { members: listOf(([who, stake]) => ({ who: account(who), stake: amount(stake) })) },
  'Elections.EmptyTerm': {},
  'Elections.VoterReported': { voter: account, reporter: account, success: flag },
  'Elections.vote': { votes: listOf(account) },
  'Elections.remove_voter': {},
  'Elections.clean_defunct_voters': {},

  'Treasury.Proposed': indexed,
  'Treasury.SpendApproved': { index: integer, amount, beneficiary: account },
  'Treasury.Awarded': { index: integer, amount, beneficiary: account },
  'Treasury.Rejected': indexed,
  'Treasury.approve_proposal': indexed,
  'Treasury.remove_approval': indexed,
  'Treasury.AssetSpendApproved': { index: integer, assetKind: optional(anything), amount, beneficiary: anything },
  'Treasury.AssetSpendVoided': indexed,
  'Treasury.Paid': indexed,
  'Treasury.PaymentFailed': indexed,
  'Treasury.SpendProcessed': indexed,

  'Bounties.BountyProposed': indexed,
  'Bounties.BountyRejected': indexed,
  'Bounties.BountyCanceled': indexed,
  'Bounties.BountyClaimed': { index: integer, payout: amount, beneficiary: account },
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
  const holding = (...items: string[]) =>
    Object.keys(runtime.description.storage).filter((pallet) =>
      items.every((item) => runtime.hasStorageItem(`${pallet}.${item}`)),
    )
  return {
    collectives: holding('ProposalOf', 'Voting', 'Members'),
    elections: holding('RunnersUp', 'ElectionRounds').at(0),
    bounties: holding('Bounties', 'BountyDescriptions').at(0),
    hasReferenda: runtime.hasEvent('Democracy.Started') || isOpenGov(runtime),
  }
})

/** The Referenda pallet also serves ranked collectives, whose tallies count members. */
export function isOpenGov(runtime: Runtime): boolean {
  return runtime.hasEvent('Referenda.Submitted') && runtime.hasStorageItem('ConvictionVoting.VotingFor')
}

function rename(ownName: string, runtime: Runtime): string | null {
  const { collectives, elections, bounties, hasReferenda } = palletsOf(runtime)
  const [pallet, item] = ownName.split('.')
  if (/^(Preimage|Scheduler)$/.test(pallet) && !hasReferenda) return null
  if (/^(Referenda|ConvictionVoting)$/.test(pallet) && !isOpenGov(runtime)) return null
  if (/Membership$/.test(pallet) && collectives.length === 0) return null
  let role = pallet
  if (collectives.includes(pallet)) role = 'Collective'
  else if (pallet === elections) role = 'Elections'
  // Bounties began as a part of the treasury.
  else if (pallet === bounties && /bounty|curator/i.test(item)) role = 'Bounties'
  else if (/^(Collective|Elections|Bounties)$/.test(pallet)) return null
  const name = `${role}.${item}`
  return SYNONYMS.find(([pattern]) => pattern.test(name))?.[1] ?? name
}

export const vocabulary = new Vocabulary(SHAPES, rename)
