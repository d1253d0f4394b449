import { Panel } from '../../parts/page'
import { Plot } from '../../parts/plot'
import { Empty } from '../../parts/states'

export interface StakerEra {
  era: number
  yield: number | null
  yearlyYield: number | null
}

export const RATE = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 4 })

/** `eras` are newest first. */
export function YieldPlot({ eras, hasCommission }: { eras: StakerEra[]; hasCommission: boolean }) {
  const known = eras.filter((each) => each.yield !== null).toReversed()
  if (known.length === 0) {
    return (
      <Panel title="Yield">
        <Empty>No era has ended with a known yield for it.</Empty>
      </Panel>
    )
  }
  const aside = (
    <span className="muted">
      Eras {known[0].era} to {known.at(-1)!.era}, claimed or not{hasCommission && ', with commission'}
    </span>
  )
  return (
    <Panel title="Yield" aside={aside}>
      <Plot
        label="Yield by era"
        unit="Era"
        along={known.map(({ era }) => era)}
        series={[
          { label: '% of the stake', values: known.map((each) => 100 * each.yield!), shape: 'bars', colour: 'teal' },
        ]}
      />
    </Panel>
  )
}
