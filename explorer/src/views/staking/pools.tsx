import { Link } from 'wouter'
import { usePoolOf } from '../../data/pool-accounts'
import { poolName } from '../../parts/bytes'
import { Amount, Count, Label, None, Percent } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'

export interface Pool extends Record<'name' | 'state' | 'stash' | 'depositor', string | null> {
  index: number
  commission: number | null
  memberCount: number | null
  createdHeight: number | null
}

export const POOL = 'index name state stash depositor commission memberCount createdHeight'

export const PoolState = ({ state }: Pool) => (state ? <Label value={state} /> : <None />)

export const PoolStake = ({ stash }: Pool) => <Amount value={usePoolOf(stash)?.stake ?? null} />

export function Pools() {
  return (
    <Entities<Pool>
      title="Pools"
      of="Pool.pools"
      orderBy="index_ASC"
      select={POOL}
      empty="No pool is indexed."
      columns={{
        Pool: ({ index, name }) => (
          <Link href={`/staking/pools/${index}`}>
            <bdi>{poolName(index, name)}</bdi>
          </Link>
        ),
        State: PoolState,
        'Stake #': (pool) => <PoolStake {...pool} />,
        'Members #': ({ memberCount }) => <Count value={memberCount} />,
        'Commission #': ({ commission }) => <Percent perbill={commission} />,
        Depositor: ({ depositor }) => <Account address={depositor} />,
        Created: ({ createdHeight }) => <BlockLink height={createdHeight} />,
      }}
    />
  )
}
