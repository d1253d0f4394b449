/** Events and calls of the staking and governance pallets that change nothing we keep, or that another one reports. */
const NAMES: Record<string, string> = {
  Session: 'NewQueued ValidatorDisabled ValidatorReenabled set_keys purge_keys',
  Staking: `ControllerBatchDeprecated EraPruned ForceEra OffenceReported OffenceTooOld OldSlashingReportDiscarded
    PagedElectionProceeded Snapshot\\w+Exceeded SolutionStored StakingElectionFailed Unexpected apply_slash chill_other
    force_new_era force_new_era_always force_no_eras (increase|scale|set)_validator_count kick manual_slash migrate_currency
    prune_era_step set_history_depth set_invulnerables set_(min|max)_commission (set|update)_staking_(configs|limits)
    submit_election_solution\\w* ValidatorIncentiveConfigSet set_validator_self_stake_incentive_config`,
  NominationPools: `GlobalParamsUpdated MemberClaimPermissionUpdated MinBalance\\w+Adjusted PoolCommissionChangeRateUpdated
    PoolCommissionClaimPermissionUpdated PoolNominatorChilled RolesUpdated UnbondingPoolSlashed adjust_pool_deposit apply_slash
    bond_extra\\w* claim_\\w+ create\\w* join migrate_\\w+ pool_withdraw_unbonded set_claim_permission set_commission\\w*
    set_configs set_state unbond withdraw_unbonded`,
  Democracy: `ExternalTabled Metadata\\w+ PreimageReaped PreimageUsed Unlocked Vetoed (activate|close|deactivate|open|remove|resign|set)_proxy
    blacklist cancel_queued cancel_referendum emergency_cancel enact_proposal external_propose\\w* fast_track note_\\w*preimage\\w*
    propose proxy_delegate proxy_undelegate reap_preimage set_metadata unlock veto_external`,
  Referenda: `(Decision|Submission)DepositRefunded DepositSlashed Metadata\\w+ cancel kill nudge_referendum one_fewer_deciding
    place_decision_deposit refund_\\w+ set_metadata submit`,
  ConvictionVoting: 'VoteUnlocked unlock',
  '(Council|\\w+Committee)': 'Closed ProposalCost\\w+ close\\w* disapprove_proposal kill release_proposal_cost vote',
  '\\w*Phragmen\\w*': `CandidateSlashed ElectionError SeatHolderSlashed remove_member renounce_candidacy report_defunct_voter
    submit_candidacy`,
  Treasury: `Deposit NewTip Tip\\w+ UpdatedInactive check_status close_tip payout propose_spend
    reject_proposal report_awesome retract_tip spend spend_local tip tip_new void_spend`,
  '(Treasury|Bounties)':
    'BountyExtended DepositPoked (award|claim|close|propose)_bounty extend_bounty_expiry poke_deposit',
  ChildBounties: '(add|award|claim|close)_child_bounty',
  Preimage: 'Cleared Requested ensure_updated \\w+_preimage',
}

const patterns = Object.entries(NAMES).map(([pallet, names]) => `${pallet}\\.(${names.split(/\s+/).join('|')})`)

export const WITHOUT_MEANING = new RegExp(`^(${patterns.join('|')})$`)
