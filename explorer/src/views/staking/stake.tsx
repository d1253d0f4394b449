import { useQuery, type Reading } from '../../data/use-query'
import { useChoice } from '../../parts/choice'
import { Amount, None } from '../../parts/figures'
import { Panel, Stats } from '../../parts/page'
import { Answer } from '../../parts/states'
import { Bond } from './bond'
import { Exposures } from './exposures'
import { Membership, type Member } from './members'
import { StakeMovements } from './movements'
import { PoolMovements } from './pool-movements'
import { Rewards } from './rewards'
import { Slashes } from './slashes'
import { Role, type Staker } from './stakers'
import { RATE, YieldPlot, type StakerEra } from './yield'

const STAKE = `query Stake($address: Address!, $stash: String!) {
  stakerById(id: $stash) { id controller role active total unlocking destination payee commission targets }
  stakerEras(staker: $address, first: 84) { era yield yearlyYield }
  claimable(staker: $address)
  unexpired: eras(where: { expired_eq: false }, orderBy: index_ASC, limit: 1) { index }
  poolMemberById(id: $stash) { id points unbonding pool { index stash points } }
  elected: exposures(where: { validator_eq: $stash }, orderBy: era_DESC, limit: 1) { era }
  earned: rewards(where: { stash_eq: $stash }, orderBy: height_DESC, limit: 1) { id }
  received: rewards(where: { payee_eq: $stash }, orderBy: height_DESC, limit: 1) { id }
}`

interface Staked extends Record<'elected' | 'earned' | 'received', object[]> {
  stakerById: Staker | null
  stakerEras: StakerEra[]
  claimable: string | null
  unexpired: { index: number }[]
  poolMemberById: Member | null
}

export const useStake = (address: string) => useQuery<Staked>(STAKE, { address, stash: address })

/** Or was one. */
export const isValidator = ({ stakerById, elected }: Staked) => stakerById?.role === 'VALIDATOR' || elected.length > 0

function Figures({ stakerById: staker, stakerEras, claimable }: Staked) {
  const last = stakerEras.find((each) => each.yield !== null)
  return (
    <Stats
      of={{
        Role: <Role staker={staker} />,
        'Active bond': staker ? <Amount value={staker.active} /> : <None />,
        Unclaimed: <Amount value={claimable} />,
        [last ? `Yield in era ${last.era}` : 'Yield']: !last ? (
          <None />
        ) : (
          <>
            {RATE.format(last.yield!)}{' '}
            {Boolean(last.yearlyYield) && <small className="muted">{RATE.format(last.yearlyYield!)} a year</small>}
          </>
        ),
      }}
    />
  )
}

function StakeByEra({ address, oldestClaimable }: { address: string; oldestClaimable?: number }) {
  const [shown, buttons] = useChoice('stake', ['All', 'Unclaimed'])
  return (
    <Exposures
      title="Stake by era"
      where={{ staker_eq: address, ...(shown === 'Unclaimed' && { era_gte: oldestClaimable, unclaimed_gt: '0' }) }}
      aside={buttons}
      empty={shown === 'All' ? 'No indexed era had its stake.' : 'No payout is known to wait for it.'}
    />
  )
}

/** Those of its own stake, or those that any stake paid to it. */
function OwnRewards({ address, isStaker }: { address: string; isStaker: boolean }) {
  const [kind, buttons] = useChoice('rewards', isStaker ? ['Earned', 'Received'] : ['Received', 'Earned'])
  return <Rewards where={kind === 'Earned' ? { stash_eq: address } : { payee_eq: address }} aside={buttons} />
}

function Panels({ address, data }: { address: string; data: Staked }) {
  const { stakerById: staker, stakerEras, poolMemberById: member, earned, received } = data
  const isStaker = staker !== null || stakerEras.length + earned.length > 0
  const plot = <YieldPlot eras={stakerEras} hasCommission={data.elected.length > 0} />
  return (
    <div className="stack">
      {isStaker && (
        <>
          <Figures {...data} />
          {staker ? (
            <div className="halves">
              <Bond staker={staker} />
              {plot}
            </div>
          ) : (
            plot
          )}
          <StakeByEra address={address} oldestClaimable={data.unexpired[0]?.index} />
        </>
      )}
      {(isStaker || received.length > 0) && <OwnRewards address={address} isStaker={isStaker} />}
      <Slashes where={{ staker_eq: address }} />
      <StakeMovements where={{ stash_eq: address }} />
      {member && <Membership member={member} />}
      <PoolMovements where={{ member_eq: address }} />
    </div>
  )
}

/** An account's part in staking. It is empty for one that has none. */
export function Stake({ address, reading }: { address: string; reading: Reading<Staked> }) {
  const answer = <Answer of={reading}>{(data) => <Panels address={address} data={data} />}</Answer>
  return reading.data ? answer : <Panel title="Staking">{answer}</Panel>
}
