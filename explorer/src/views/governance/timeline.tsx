import { useQuery } from '../../data/use-query'
import { count, Label, Time, useTokens } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Panel } from '../../parts/page'
import { Plot } from '../../parts/plot'
import { Failure } from '../../parts/states'
import type { Dated } from './pages'

export function Timeline({ referendum }: { referendum: string }) {
  const where = { referendum: { id_eq: referendum }, kind_not_eq: 'TALLY' }
  return (
    <Entities<Dated & { kind: string }>
      title="Timeline"
      of="ReferendumStep.referendumSteps"
      where={where}
      orderBy="id_ASC"
      select="kind height time"
      empty="The index holds none of its steps."
      columns={{
        Step: ({ kind }) => <Label value={kind} />,
        Block: ({ height }) => <BlockLink height={height} />,
        Time: ({ time }) => <Time value={time} />,
      }}
    />
  )
}

const PLOTTED = 2000

const TALLIES = `query Tallies($id: String!) {
  referendumSteps(where: { referendum: { id_eq: $id }, ayes_isNull: false }, orderBy: id_DESC, limit: ${PLOTTED}) {
    height ayes nays
  }
}`

interface Step {
  height: number
  ayes: string
  nays: string
}

export function TallyPlot({ referendum }: { referendum: string }) {
  const tokens = useTokens()
  const { data, error, retry } = useQuery<{ referendumSteps: Step[] }>(TALLIES, { id: referendum })
  if (!data) return error ? <Failure error={error} retry={retry} /> : null
  const all = data.referendumSteps.toReversed()
  const steps = [...new Map(all.map((step) => [step.height, step])).values()]
  if (!steps.some(({ ayes, nays }) => Number(ayes) + Number(nays) > 0)) return null
  const aside = all.length === PLOTTED && <span className="muted">Its last {count(PLOTTED)} steps</span>
  return (
    <Panel title="The tally over time" aside={aside}>
      <Plot
        label="Ayes and nays by block"
        unit="Block"
        along={steps.map(({ height }) => height)}
        series={[
          { label: 'Ayes', values: steps.map(({ ayes }) => tokens(ayes)), shape: 'steps', colour: 'good' },
          { label: 'Nays', values: steps.map(({ nays }) => tokens(nays)), shape: 'steps', colour: 'bad' },
        ]}
      />
    </Panel>
  )
}
