/** Links to follow, and for each entity that the page then lists, the panel that does. */
export type Step = [links: (string | RegExp)[], panels: Record<string, string>]

/** From the home page, on the recording `studio`. */
export const STUDIO_WALK: Step[] = [
  [['Games'], { Game: 'All games' }],
  [['Dragon Valley'], { WorldEntry: 'World' }],
  [['Keys'], { GameKey: 'Keys that were written' }],
  [['Authorities'], { Authority: 'Authorities', AuthorityChange: 'History of authority' }],
  [['Players', /^5E75WE/], { PlayerEntry: 'Entries in all games', EntryChange: 'Changes' }],
  [['Staking'], { Era: 'Eras', Reward: 'Rewards' }],
  [['Era 1'], { ValidatorEra: 'Validators', UnclaimedReward: 'Unclaimed payouts', Session: 'Sessions' }],
  [['4'], { Exposure: 'Nominators in era 1' }],
  [['Staking', 'Stakers'], { Staker: 'Stakers', StakeMovement: 'Stake movements' }],
  [['Slashes'], { Slash: 'Slashes', DeferredSlash: 'Deferred slashes' }],
  [['Pools'], { Pool: 'Pools', PoolMovement: 'Pool movements' }],
  [[/^Pool 1: /], { PoolMember: 'Members' }],
  [['#4'], { Extrinsic: 'Extrinsics', Event: 'Events', Transfer: 'Transfers' }],
  [['4-1'], { Call: 'Calls inside it' }],
  [['Governance'], { Referendum: 'Referenda' }],
  [['Democracy 0'], { ReferendumStep: 'Timeline', Vote: 'Votes', Enactment: 'Enactment' }],
  [['Governance', 'Delegations'], { Delegation: 'Delegations' }],
  [['Proposals'], { Proposal: 'Proposals' }],
  [['Preimages'], { Preimage: 'Preimages' }],
  [['Treasury'], { Spend: 'Spends', SpendPeriod: 'Spend periods' }],
  [['Bounties'], { Bounty: 'Bounties' }],
  [['Motions'], { Motion: 'Motions' }],
  [['Council 0'], { MotionVote: 'Votes' }],
  [['Governance', 'Elections'], { Election: 'Elections' }],
  [['Election 1'], { ElectionSeat: 'Seats', ElectionVote: 'Ballots that stood as its block began' }],
]

/** On `release-2022`, for what `studio` lacks. */
export const RELEASE_WALK: Step[] = [[['Alerts'], { Alert: 'All alerts' }]]
