import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { useQuery } from '../../data/use-query'
import { Time } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Page } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'

export const SECTIONS = [
  'Referenda',
  'Delegations',
  'Proposals',
  'Motions',
  'Elections',
  'Treasury',
  'Bounties',
  'Preimages',
] as const

export type Section = (typeof SECTIONS)[number]

export const pathOf = (section: Section) => `/governance${section === 'Referenda' ? '' : `/${section.toLowerCase()}`}`

export function SectionPage({ section, children }: { section: Section; children: ReactNode }) {
  return (
    <Page title="Governance">
      <nav className="tabs" aria-label="Parts of governance">
        {SECTIONS.map((name) => (
          <Link key={name} href={pathOf(name)} aria-current={name === section ? 'page' : undefined}>
            {name}
          </Link>
        ))}
      </nav>
      {children}
    </Page>
  )
}

/** A kind of thing that has a page of its own. */
export interface Kind<Thing> {
  noun: string
  section: Section
  /** Gives the thing of `$id` as `found`. */
  query: string
  /** Where the URL's spelling is not the index's. */
  idOf?(typed: string): string
  named(thing: Thing): { name: string }
  Details(thing: Thing): ReactNode
}

export function ThingPage<Thing extends object>({ kind, id }: { kind: Kind<Thing>; id: string }) {
  const { noun, section, Details } = kind
  const reading = useQuery<{ found: Thing | null }>(kind.query, { id: kind.idOf?.(id) ?? id })
  const thing = reading.data?.found
  const above = (
    <>
      <Link href="/governance">Governance</Link> / <Link href={pathOf(section)}>{section}</Link>
    </>
  )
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

export interface Dated {
  height: number | null
  time: string | null
}

/** For `Facts`, which leave out what is null. */
export const momentOf = ({ height, time }: Dated) =>
  height === null ? null : (
    <>
      <BlockLink height={height} /> {time && <Time value={time} />}
    </>
  )

/** Of a list that several pages show a part of. */
export interface ListProps {
  where?: object
  empty: string | null
}
