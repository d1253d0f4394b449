import { Link } from 'wouter'
import { useFields } from '../../data/url-fields'
import { visible } from '../../parts/bytes'
import { count, plural } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Page } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import type { Columns } from '../../parts/table'
import { Cell, isNumber, type Row } from './cell'
import { EntityLinks, entityPath, POLL_MS, SquidFailure, SquidState, useSquids, type Entity, type Squid } from './squid'

/** All rows, or with `?id=` one, or with `&field=` too those whose relation leads to that id. */
function Rows({ squid, entity: { name, list, fields } }: { squid: string; entity: Entity }) {
  const search = useFields()
  const [id, relation] = [search.get('id'), search.get('field')]
  if (relation !== null && !fields.some((field) => field.name === relation && field.entity && !field.derivedFrom))
    return <Empty>{`${name} has no relation named “${visible(relation)}”.`}</Empty>

  const columns: Columns<Row> = Object.fromEntries(
    fields.map((field) => [
      field.name + (isNumber(field) ? ' #' : ''),
      (row: Row) => <Cell squid={squid} field={field} row={row} />,
    ]),
  )
  const condition = `${relation ?? 'id'} is “${visible(id ?? '')}”`
  const aside = id !== null && (
    <span className="choices">
      <bdi className="muted wrapped">Where {condition}</bdi> <Link href={entityPath(squid, name)}>Show all</Link>
    </span>
  )
  return (
    <Entities<Row>
      title={name}
      of={`${name}.${list}`}
      where={id === null ? undefined : relation === null ? { id_eq: id } : { [relation]: { id_eq: id } }}
      orderBy="id_ASC"
      select={fields.flatMap(({ selection }) => selection ?? []).join(' ')}
      everyMs={POLL_MS}
      aside={aside}
      empty={id === null ? 'This table has no rows.' : `There is no ${name} whose ${condition}.`}
      columns={columns}
    />
  )
}

/** Why the rows may not be those of the best block. */
function Lag({ squid }: { squid: Squid }) {
  const { state, height, missedBlocks } = squid
  const standing = height === null ? 'It has handled no block.' : `Its rows are those of block ${count(height)}.`
  return (
    <>
      {(state === 'FAILED' || state === 'STOPPED') && (
        <div className="notice problem" role="status">
          This squid has {state.toLowerCase()}. {standing}
          <SquidFailure {...squid} />
        </div>
      )}
      {missedBlocks > 0 && (
        <p className="notice problem">Because of gaps, it went on without {plural(missedBlocks, 'block')}.</p>
      )}
    </>
  )
}

function Tables({ squid, chosen }: { squid: Squid; chosen?: string }) {
  const entity = squid.entities?.find(({ name }) => chosen === undefined || name === chosen)
  return (
    <div className="stack">
      <Lag squid={squid} />
      <nav className="tabs" aria-label="Entities">
        <EntityLinks squid={squid} current={entity?.name} />
      </nav>
      {entity ? (
        <Rows key={entity.name} squid={squid.name} entity={entity} />
      ) : squid.entities ? (
        <Empty>This squid has no such entity.</Empty>
      ) : (
        <Empty>This server was started without this squid, so it cannot read its tables.</Empty>
      )}
    </div>
  )
}

export function SquidView({ name, entity }: { name: string; entity?: string }) {
  const reading = useSquids()
  const squid = reading.data?.status.squids.find((each) => each.name === name)
  const below = squid && (
    <>
      <SquidState {...squid} /> {squid.height !== null && <BlockLink height={squid.height} />}
    </>
  )
  return (
    <Page title={name} above={<Link href="/squids">Squids</Link>} below={below}>
      <Answer of={reading}>
        {() => (squid ? <Tables squid={squid} chosen={entity} /> : <Empty>This index has no such squid.</Empty>)}
      </Answer>
    </Page>
  )
}
