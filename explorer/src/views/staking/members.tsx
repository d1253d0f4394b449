import { useChain } from '../../data/chain'
import { inTokens } from '../../data/decimals'
import { usePoolOf } from '../../data/pool-accounts'
import { Amount, None } from '../../parts/figures'
import { Account } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Facts, Panel } from '../../parts/page'
import { PoolLink } from './links'

export interface Member {
  id: string
  points: string | null
  unbonding: { era: number; points: string }[] | null
  pool: { index: number; stash: string | null; points: string | null }
}

/** A pool's shares begin as one for each of the smallest unit, so they have the token's decimals. */
export function Points({ value }: { value: string | null }) {
  const decimals = useChain().status?.tokenDecimals ?? 0
  return value === null ? <None /> : <span title={value}>{inTokens(BigInt(value), decimals)}</span>
}

/** What a member's points are worth. */
function Worth({ points, pool }: Member) {
  const stake = usePoolOf(pool.stash)?.stake
  if (points === '0') return <Amount value="0" />
  if (!points || !stake || !Number(pool.points)) return <None />
  return <Amount value={String((BigInt(points) * BigInt(stake)) / BigInt(pool.points!))} />
}

function Unbonding({ unbonding }: Member) {
  if (!unbonding?.length) return <None />
  return unbonding.map(({ era, points }) => (
    <p key={era}>
      <Points value={points} /> points, free from era {era}
    </p>
  ))
}

export function Members({ where }: { where: { pool: { id_eq: string } } }) {
  return (
    <Entities<Member>
      title="Members"
      of="PoolMember.poolMembers"
      where={where}
      orderBy="points_DESC_NULLS_LAST, id_ASC"
      select="id points unbonding pool { index stash points }"
      empty="It has no members."
      columns={{
        Member: ({ id }) => <Account address={id} />,
        'Stake #': (member) => <Worth {...member} />,
        'Points #': ({ points }) => <Points value={points} />,
        Unbonding,
      }}
    />
  )
}

export function Membership({ member }: { member: Member }) {
  const { pool, points, unbonding } = member
  return (
    <Panel title="In a pool">
      <Facts
        of={{
          Pool: pool.stash ? <Account address={pool.stash} /> : <PoolLink index={pool.index} />,
          Stake: <Worth {...member} />,
          Points: <Points value={points} />,
          Unbonding: Boolean(unbonding?.length) && <Unbonding {...member} />,
        }}
      />
    </Panel>
  )
}
