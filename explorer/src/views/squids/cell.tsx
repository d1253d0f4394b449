import { Link } from 'wouter'
import { grouped } from '../../data/decimals'
import { withSearch } from '../../data/moment'
import { cutTo, visible } from '../../parts/bytes'
import { cutAndCounted, Json, None, Time } from '../../parts/figures'
import { entityPath, type Field } from './squid'

export type Row = { id: string } & Record<string, unknown>

/** Longer text opens with a click. */
const SHORT = 50
const LONGEST = 50_000

export const isNumber = ({ type }: Field) => ['Int', 'Float', 'BigInt', 'BigDecimal'].includes(type)

const start = (text: string) => visible(cutTo(SHORT, text))

function Text({ text }: { text: string }) {
  if (cutTo(SHORT, text) === text) return <bdi className="datum">{start(text) || '""'}</bdi>
  return (
    <details className="json">
      <summary>{start(text)}</summary>
      <pre tabIndex={0}>{cutAndCounted(LONGEST, text).split('\n').map(visible).join('\n')}</pre>
    </details>
  )
}

/** One field of a squid's row, by its type in the squid's schema. */
export function Cell({ squid, field, row }: { squid: string; field: Field; row: Row }) {
  const { type, entity, derivedFrom } = field
  const value = row[field.name]
  if (entity && derivedFrom)
    return <Link href={withSearch(entityPath(squid, entity), { field: derivedFrom, id: row.id })}>Show</Link>
  if (value === null) return <None />
  if (entity) {
    const { id } = value as Row
    return (
      <Link href={withSearch(entityPath(squid, entity), { id })} className="datum">
        <bdi>{start(id) || '""'}</bdi>
      </Link>
    )
  }
  if (type === 'JSON' || typeof value === 'object')
    return JSON.stringify(value).length <= SHORT ? <Text text={JSON.stringify(value)} /> : <Json value={value} />
  if (type === 'DateTime') return <Time value={value as string} />
  return isNumber(field) ? <span className="datum">{grouped(String(value))}</span> : <Text text={String(value)} />
}
