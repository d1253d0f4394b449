import { useQuery } from '../../data/use-query'
import { Panel } from '../../parts/page'
import { Failure } from '../../parts/states'
import { Delegations } from './delegations'
import { Ballots } from './elections'
import { MotionVotes } from './motions'
import { Votes } from './votes'

/** An account's part in governance. A list that has no row is left out. */
export function AccountVotes({ address }: { address: string }) {
  // That governance is not indexed is said once, and not by every list.
  const { data, error, retry } = useQuery('query AnyVote { votes(limit: 1) { id } }')
  if (!data)
    return (
      error && (
        <Panel title="Votes">
          <Failure error={error} retry={retry} />
        </Panel>
      )
    )
  const where = { voter_eq: address }
  return (
    <>
      <Votes title="Votes on referenda" where={where} empty={null} without="Voter" />
      <Delegations where={{ OR: [{ delegator_eq: address }, { delegate_eq: address }] }} empty={null} />
      <MotionVotes title="Votes on motions" where={where} without="Voter" />
      <Ballots title="Ballots in elections" where={where} empty={null} />
    </>
  )
}
