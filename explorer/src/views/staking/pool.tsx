import { Link } from 'wouter'
import { poolName, visible } from '../../parts/bytes'
import { Count, Percent } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Facts, Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { Above, indexOf } from './links'
import { Members, Points } from './members'
import { PoolMovements } from './pool-movements'
import { POOL, PoolStake, PoolState, type Pool } from './pools'
import { Stake, useStake } from './stake'

type Detailed = Pool & Record<'root' | 'nominator' | 'bouncer' | 'points', string | null>

const StashStake = ({ stash }: { stash: string }) => <Stake address={stash} reading={useStake(stash)} />

function Details(pool: Detailed) {
  const { index, name, stash } = pool
  return (
    <>
      <Stats
        of={{
          State: <PoolState {...pool} />,
          Stake: <PoolStake {...pool} />,
          Members: <Count value={pool.memberCount} />,
          Commission: <Percent perbill={pool.commission} />,
        }}
      />
      <div className="halves">
        <Panel title="Pool">
          <Facts
            of={{
              Name: name && <bdi>{visible(name)}</bdi>,
              Stash: stash && (
                <Link href={`/accounts/${stash}`}>
                  <code>{stash}</code>
                </Link>
              ),
              Points: <Points value={pool.points} />,
              Depositor: <Account address={pool.depositor} />,
              Root: <Account address={pool.root} />,
              Nominator: <Account address={pool.nominator} />,
              Bouncer: <Account address={pool.bouncer} />,
              Created: <BlockLink height={pool.createdHeight} />,
            }}
          />
        </Panel>
        <Members where={{ pool: { id_eq: `${index}` } }} />
      </div>
      <PoolMovements where={{ pool_eq: index }} />
      {stash && <StashStake stash={stash} />}
    </>
  )
}

export const POOL_PAGE: Kind<Detailed> = {
  noun: 'Pool',
  above: <Above tab="Pools" />,
  query: `query Pool($id: String!) { found: poolById(id: $id) { ${POOL} root nominator bouncer points } }`,
  idOf: indexOf,
  named: ({ index, name }) => ({ name: poolName(index, name) }),
  Details,
}
