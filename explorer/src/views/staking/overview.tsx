import { useQuery } from '../../data/use-query'
import { useTokens } from '../../parts/figures'
import { Panel } from '../../parts/page'
import { Plot } from '../../parts/plot'
import { Answer, Empty } from '../../parts/states'
import { ERA, Eras, hasEnded, type Era } from './eras'
import { Rewards } from './rewards'
import { ValidatorEras } from './validator-eras'

function EraPlot({ title, eras, figure }: { title: string; eras: Era[]; figure: 'totalStake' | 'validatorPayout' }) {
  const tokens = useTokens()
  const values = eras.map((era) => tokens(era[figure]))
  const colour = figure === 'totalStake' ? 'accent' : 'teal'
  return (
    <Panel title={title}>
      <Plot
        label={`${title} by era`}
        unit="Era"
        along={eras.map(({ index }) => index)}
        series={[{ label: title, values, shape: 'bars', colour }]}
      />
    </Panel>
  )
}

export function Overview() {
  const reading = useQuery<{ eras: Era[] }>(`query RecentEras { eras(orderBy: index_DESC, limit: 84) { ${ERA} } }`)
  const eras = reading.data?.eras.toReversed() ?? []
  const active = eras[eras.findLastIndex(hasEnded) + 1] ?? eras.at(-1)
  return (
    <Answer of={reading}>
      {() =>
        !active ? (
          <Empty>No era is indexed. This chain may have no staking.</Empty>
        ) : (
          <div className="stack">
            <div className="halves">
              <EraPlot title="Total stake" eras={eras} figure="totalStake" />
              <EraPlot title="Payout" eras={eras} figure="validatorPayout" />
            </div>
            <ValidatorEras title={`Validators of era ${active.index}`} where={{ era: { id_eq: `${active.index}` } }} />
            <Eras />
            <Rewards />
          </div>
        )
      }
    </Answer>
  )
}
