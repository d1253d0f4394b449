import { useHeights } from '../../data/chain'
import { idAt } from '../../data/selections'
import { Amount } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { ERA_BY_ID, EraBadge, useEraState, type Era } from './eras'
import { Above, indexOf } from './links'
import { Offences } from './offences'
import { Rewards } from './rewards'
import { Sessions } from './sessions'
import { Slashes } from './slashes'
import { UnclaimedPayouts } from './unclaimed'
import { ValidatorEras } from './validator-eras'

/** A slash has a block and no era. With no gap, a height that an era lacks lies outside the indexed blocks. */
function SlashesDuring({ era: { startHeight, endHeight }, isActive }: { era: Era; isActive: boolean }) {
  const hasGaps = useHeights().gaps.length > 0
  const hasEnd = isActive || endHeight !== null
  if (hasGaps && (startHeight === null || !hasEnd))
    return (
      <p className="notice problem">Not all of this era’s blocks are known, so the slashes in them are not listed.</p>
    )
  const where = { id_gte: idAt(startHeight ?? 0), id_lt: endHeight === null ? undefined : idAt(endHeight + 1) }
  return hasEnd && <Slashes where={where} />
}

function Details(era: Era) {
  const { index } = era
  const state = useEraState(era)
  return (
    <>
      <Stats
        of={{
          State: <EraBadge state={state} />,
          Blocks: (
            <>
              <BlockLink height={era.startHeight} /> <small className="muted">to</small>{' '}
              <BlockLink height={era.endHeight} />
            </>
          ),
          'Total stake': <Amount value={era.totalStake} />,
          Payout: <Amount value={era.validatorPayout} />,
        }}
      />
      <ValidatorEras title="Validators" where={{ era: { id_eq: `${index}` } }} />
      <Offences where={{ OR: [{ offenceEra_eq: index }, { dueEra_eq: index }] }} />
      {state && state !== 'Planned' && <SlashesDuring era={era} isActive={state === 'Active'} />}
      <UnclaimedPayouts where={{ era_eq: index }} />
      <Rewards where={{ era_eq: index }} />
      <Sessions where={{ era_eq: index }} />
    </>
  )
}

export const ERA_PAGE: Kind<Era> = {
  noun: 'Era',
  above: <Above tab="Eras" />,
  query: ERA_BY_ID,
  idOf: indexOf,
  named: ({ index }) => ({ name: `Era ${index}` }),
  Details,
}
