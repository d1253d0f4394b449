import { Link } from 'wouter'
import { Time } from '../../parts/figures'
import { BlockLink } from '../../parts/links'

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

/** The way up from a thing's page. */
export const under = (section: Section) => (
  <>
    <Link href="/governance">Governance</Link> / <Link href={pathOf(section)}>{section}</Link>
  </>
)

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
