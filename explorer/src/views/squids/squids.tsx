import { Link } from 'wouter'
import { useHeights } from '../../data/chain'
import { count, None } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Page, Panel } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { Table } from '../../parts/table'
import { EntityLinks, SquidFailure, SquidState, useSquids } from './squid'

export function SquidsView() {
  const { best } = useHeights()
  return (
    <Page title="Squids" below="A studio’s own handlers, and the tables that they fill.">
      <Panel title="All squids">
        <Answer of={useSquids()}>
          {({ status: { squids } }) =>
            squids.length === 0 ? (
              <Empty>This index has no squid. Start one with “metasave init”.</Empty>
            ) : (
              <Table
                label="All squids"
                rows={squids}
                columns={{
                  Squid: ({ name }) => <Link href={`/squids/${name}`}>{name}</Link>,
                  State: (squid) => <SquidState {...squid} />,
                  'Height #': ({ height }) => <BlockLink height={height} />,
                  'Behind #': ({ height }) => (height === null ? <None /> : count(Math.max(0, best - height))),
                  'Missed blocks #':
                    squids.some(({ missedBlocks }) => missedBlocks > 0) && (({ missedBlocks }) => count(missedBlocks)),
                  Failure: squids.some(({ error }) => error !== null) && ((squid) => <SquidFailure {...squid} />),
                  Entities: (squid) => (
                    <span className="choices">
                      {squid.entities ? <EntityLinks squid={squid} /> : <span className="muted">Not served</span>}
                    </span>
                  ),
                }}
              />
            )
          }
        </Answer>
      </Panel>
    </Page>
  )
}
