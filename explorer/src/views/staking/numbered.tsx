import { MetasaveError } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import { parseWhole } from '../../data/moment'
import { useQuery } from '../../data/use-query'
import { Page } from '../../parts/page'
import { Answer, Empty, Failure } from '../../parts/states'
import { Above } from './links'

interface NumberedProps<Row> {
  noun: 'Era' | 'Session' | 'Pool'
  /** As the URL has it. */
  id: string
  /** Takes `$id`, and has one field. */
  query: string
  tab?: string
  nameOf?(row: Row): string
  children(row: Row): ReactNode
}

/** The page of a thing that goes by its index. */
export function Numbered<Row>({ noun, id, query, tab, nameOf, children }: NumberedProps<Row>) {
  const index = parseWhole(id)
  const reading = useQuery<Record<string, Row | null>>(index === undefined ? null : query, { id: `${index}` })
  const [row] = Object.values(reading.data ?? {})
  return (
    <Page title={row && nameOf ? nameOf(row) : `${noun} ${index ?? ''}`} above={<Above tab={tab} />}>
      {index === undefined ? (
        <Failure error={new MetasaveError('BAD_INPUT', `${noun}s go by a whole number, and this is none.`)} />
      ) : (
        <Answer of={reading}>
          {() =>
            row ? <div className="stack">{children(row)}</div> : <Empty>No such {noun.toLowerCase()} is indexed.</Empty>
          }
        </Answer>
      )}
    </Page>
  )
}
