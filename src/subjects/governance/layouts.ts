import {
  ACCOUNT,
  AMOUNT,
  ANY,
  BYTES,
  COUNT,
  either,
  ENUM,
  FLAG,
  type Layouts,
  list,
  record,
  TEXT,
  tuple,
  variants,
} from '../../chronicle/forms'

const ACCOUNTS = list(ACCOUNT)
const PROPOSED = either(BYTES, ENUM)
const TALLY = record({ ayes: AMOUNT, nays: AMOUNT })

const RUNNING = { 'proposal?': PROPOSED, 'proposalHash?': BYTES, threshold: ENUM, 'tally?': TALLY }
const DEMOCRACY = either(record(RUNNING), variants({ Ongoing: RUNNING, Finished: { approved: FLAG, end: AMOUNT } }))
const OPENGOV = variants({
  Ongoing: {
    track: COUNT,
    origin: ANY,
    'proposal?': PROPOSED,
    'proposalHash?': BYTES,
    submitted: AMOUNT,
    submissionDeposit: record({ who: ACCOUNT }),
    tally: TALLY,
  },
})

const VOTES = { votes: list(tuple(COUNT, ENUM)) }
const VOTING = variants({
  Direct: VOTES,
  Casting: VOTES,
  Delegating: { target: ACCOUNT, balance: AMOUNT, conviction: ENUM },
})

const SEATS = list(either(record({ who: ACCOUNT, stake: AMOUNT }), tuple(ACCOUNT, AMOUNT)))
const BALLOT = either(record({ stake: AMOUNT, votes: ACCOUNTS }), tuple(AMOUNT, ACCOUNTS))

const CURATED = { curator: ACCOUNT }
const BOUNTY = record({
  'proposer?': ACCOUNT,
  value: AMOUNT,
  fee: AMOUNT,
  status: variants({
    ApprovedWithCurator: CURATED,
    CuratorProposed: CURATED,
    Active: CURATED,
    PendingPayout: { ...CURATED, beneficiary: ACCOUNT },
  }),
})

export const LAYOUTS: Layouts = {
  'Democracy.PublicProps': [[list(tuple(COUNT, PROPOSED, ACCOUNT))]],
  'Democracy.DepositOf': [[COUNT, either(tuple(ACCOUNTS, AMOUNT), tuple(AMOUNT, ACCOUNTS))]],
  'Democracy.ReferendumInfoOf': [[COUNT, DEMOCRACY]],
  'Democracy.VotingOf': [[ACCOUNT, VOTING]],
  'Democracy.Proxy': [[ACCOUNT, either(ACCOUNT, ENUM)]],
  'Referenda.ReferendumInfoFor': [[COUNT, OPENGOV]],
  'ConvictionVoting.VotingFor': [[ACCOUNT, COUNT, VOTING]],

  'Collective.Proposals': [[list(BYTES)]],
  'Collective.ProposalOf': [[BYTES, ENUM]],
  'Collective.Voting': [[BYTES, record({ index: COUNT, threshold: COUNT, ayes: ACCOUNTS, nays: ACCOUNTS })]],

  'Elections.Members': [[SEATS]],
  'Elections.RunnersUp': [[SEATS]],
  'Elections.ElectionRounds': [[COUNT]],
  'Elections.Voting': [[ACCOUNT, BALLOT]],
  'Elections.StakeOf': [[ACCOUNT, AMOUNT]],

  'Treasury.Proposals': [[COUNT, record({ proposer: ACCOUNT, value: AMOUNT, beneficiary: ACCOUNT, bond: AMOUNT })]],
  'Treasury.Approvals': [[list(COUNT)]],
  'Treasury.Spends': [[COUNT, record({ amount: AMOUNT, beneficiary: ANY, status: ENUM })]],

  'Bounties.Bounties': [[COUNT, BOUNTY]],
  'Bounties.BountyDescriptions': [[COUNT, BYTES]],
  'ChildBounties.ChildBounties': [[COUNT, COUNT, BOUNTY]],
  'ChildBounties.ChildBountyDescriptions': [[COUNT, BYTES]],
  'ChildBounties.ChildBountyDescriptionsV1': [[COUNT, COUNT, BYTES]],
}

const TRACK = record({ name: either(TEXT, BYTES) })

/** Tracks are pairs or records, and their names strings or bytes padded with zeros. */
export const TRACKS = list(either(tuple(COUNT, TRACK), record({ id: COUNT, info: TRACK })))
