import { idAt } from '../../data/selections'
import { Amount, Time } from '../../parts/figures'
import { Entities } from '../../parts/listing'
import { Facts, Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { NamedLink, periodNamed } from './names'
import { momentOf, under, type Dated } from './pages'
import { Spends } from './spends'

interface Period extends Dated, Record<'budget' | 'spent' | 'burnt' | 'rollover', string> {
  height: number
}

const FIELDS = 'height time budget spent burnt rollover'

export function Treasury() {
  return (
    <div className="stack">
      <Spends empty="No payment from the treasury is indexed." />
      <Entities<Period>
        title="Spend periods"
        of="SpendPeriod.spendPeriods"
        orderBy="id_DESC"
        select={FIELDS}
        size={10}
        empty="No spend period is indexed."
        columns={{
          Period: (period) => <NamedLink to={periodNamed(period)} />,
          'Budget #': ({ budget }) => <Amount value={budget} />,
          'Spent #': ({ spent }) => <Amount value={spent} />,
          'Burnt #': ({ burnt }) => <Amount value={burnt} />,
          'Kept #': ({ rollover }) => <Amount value={rollover} />,
          Ended: ({ time }) => <Time value={time} />,
        }}
      />
    </div>
  )
}

function Details(period: Period) {
  return (
    <>
      <Stats of={{ Spent: <Amount value={period.spent} />, Burnt: <Amount value={period.burnt} /> }} />
      <Panel title="Spend period" aside={<span className="muted">What it set aside for bounties counts as spent</span>}>
        <Facts
          of={{
            Ended: momentOf(period),
            Budget: <Amount value={period.budget} />,
            Kept: <Amount value={period.rollover} />,
          }}
        />
      </Panel>
      <Spends
        where={{ kind_eq: 'PROPOSAL', status_eq: 'PAID', endHeight_eq: period.height }}
        empty="It paid no spend."
      />
    </>
  )
}

export const PERIOD: Kind<Period> = {
  noun: 'Spend period',
  above: under('Treasury'),
  query: `query SpendPeriod($id: String!) { found: spendPeriodById(id: $id) { ${FIELDS} } }`,
  idOf: idAt,
  named: periodNamed,
  Details,
}
