import type { ReactNode } from 'react'
import { useQuery } from '../data/use-query'
import { Page } from './page'
import { Answer, Empty } from './states'

/** A kind of thing that has a page of its own. */
export interface Kind<Thing> {
  noun: string
  above: ReactNode
  /** Gives the thing of `$id` as `found`. */
  query: string
  /** Where the URL's spelling is not the index's. */
  idOf?(typed: string): string
  named(thing: Thing): { name: string }
  Details(thing: Thing): ReactNode
}

function ThingPage<Thing extends object>({ kind, id }: { kind: Kind<Thing>; id: string }) {
  const { noun, above, Details } = kind
  const reading = useQuery<{ found: Thing | null }>(kind.query, { id: kind.idOf?.(id) ?? id })
  const thing = reading.data?.found
  return (
    <Page title={thing ? kind.named(thing).name : noun} above={above}>
      <Answer of={reading}>
        {() =>
          thing ? (
            <div className="stack">
              <Details {...thing} />
            </div>
          ) : (
            <Empty>The index has no such {noun.toLowerCase()}.</Empty>
          )
        }
      </Answer>
    </Page>
  )
}

/** What a route with an `:id` shows. */
export const pageFor =
  <Thing extends object>(kind: Kind<Thing>) =>
  ({ id }: { id: string }) => <ThingPage key={id} kind={kind} id={id} />
