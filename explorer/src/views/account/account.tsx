import { Link } from 'wouter'
import { useMoment } from '../../data/moment'
import { usePoolOf } from '../../data/pool-accounts'
import { useQuery } from '../../data/use-query'
import { AddressCheck } from '../../parts/address-check'
import { poolName } from '../../parts/bytes'
import { useChoice } from '../../parts/choice'
import { Avatar, shortened } from '../../parts/links'
import { Page } from '../../parts/page'
import { Answer } from '../../parts/states'
import { TimeSlider } from '../../parts/time-slider'
import { AccountVotes } from '../governance/account-votes'
import { isValidator, Stake, useStake } from '../staking/stake'
import { Transfers } from '../transfers'
import { ChainActivity } from './chain-activity'
import { AuthorityOf, Saves } from './in-games'

/** What stands and what once did, since either may be all that the index has. */
const IN_GAMES = `query InGames($address: Address!, $id: String!) {
  entries(filter: { players: [$address] }, first: 1) { entries { game } }
  history(filter: { players: [$address] }, first: 1) { changes { game } }
  permissions(account: $address) { game }
  authorityChanges(where: { account_eq: $id }, limit: 1) { id }
}`

interface InGames {
  entries: { entries: object[] }
  history: { changes: object[] }
  permissions: object[]
  authorityChanges: object[]
}

function OwnTransfers({ address }: { address: string }) {
  const [way, buttons] = useChoice('transfers', ['Received', 'Sent'])
  const where = way === 'Sent' ? { sender_eq: address } : { recipient_eq: address }
  return <Transfers where={where} aside={buttons} empty={`It has ${way.toLowerCase()} no transfer.`} />
}

function AccountPage({ address }: { address: string }) {
  const games = useQuery<InGames>(IN_GAMES, { address, id: address })
  const stake = useStake(address)
  const pool = usePoolOf(address)
  const isInPast = useMoment().height !== undefined
  const { entries, history, permissions = [], authorityChanges = [] } = games.data ?? {}
  const isPlayer = Boolean(entries?.entries.length || history?.changes.length)
  const isAuthority = permissions.length + authorityChanges.length > 0

  const above = (
    <>
      {isPlayer ? 'Player' : 'Account'}
      {pool && (
        <>
          {' / '}
          {pool.isStash ? 'Stash' : 'Reward account'} of{' '}
          <Link href={`/staking/pools/${pool.pool}`}>pool {pool.pool}</Link>
        </>
      )}
      {stake.data && isValidator(stake.data) && (
        <>
          {' / '}
          <Link href={`/staking/validators/${address}`}>Its page as a validator</Link>
        </>
      )}
    </>
  )
  const title = pool ? poolName(pool.pool, pool.name) : shortened(address)
  return (
    <Page title={title} above={above} icon={<Avatar address={address} />} below={<code>{address}</code>}>
      <Answer of={games}>
        {() => (
          <div className="stack">
            {(isPlayer || isAuthority) && (
              <TimeSlider subject={{ player: address }}>
                {isPlayer && <Saves address={address} />}
                {isAuthority && <AuthorityOf address={address} />}
              </TimeSlider>
            )}
            {isInPast && <p className="muted">What follows is as it stands now, at the best block.</p>}
            <Stake address={address} reading={stake} />
            <AccountVotes address={address} />
            <OwnTransfers address={address} />
            <ChainActivity address={address} />
          </div>
        )}
      </Answer>
    </Page>
  )
}

export const AccountView = ({ address: typed }: { address: string }) => (
  <AddressCheck typed={typed}>{(address) => <AccountPage key={address} address={address} />}</AddressCheck>
)
