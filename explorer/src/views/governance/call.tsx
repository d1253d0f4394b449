import { Link } from 'wouter'
import { CHANGE, type Change } from '../../data/selections'
import { changeColumns } from '../../parts/changes'
import { Json, None, Outcome, Time } from '../../parts/figures'
import { BlockLink } from '../../parts/links'
import { Entities, Listing, PAGE_SIZE } from '../../parts/listing'
import { preimageNamed } from './names'
import type { Dated } from './pages'

export interface Preimage {
  id: string
  call: string | null
  args?: unknown
}

export interface Proposing {
  preimage: Preimage | null
}

export function Proposed({ preimage }: Proposing) {
  if (!preimage) return <None />
  const { name, href } = preimageNamed(preimage)
  return <Link href={href}>{preimage.call ? <code>{preimage.call}</code> : name}</Link>
}

/** For `Facts`. */
export const callFacts = ({ preimage }: Proposing) => ({
  Call: <Proposed preimage={preimage} />,
  Arguments: preimage?.args != null && <Json value={preimage.args} isOpen />,
})

const ENACTED_CHANGES = `query EnactedChanges($referendum: ID, $motion: ID, $after: Cursor) {
  enactedChanges(referendum: $referendum, motion: $motion, first: ${PAGE_SIZE}, after: $after) {
    cursor hasMore changes ${CHANGE}
  }
}`

interface EnactedChanges {
  enactedChanges: { changes: Change[]; cursor: string; hasMore: boolean }
}

/** The runs of a call that was voted on, and what they did to games. */
export function Enactments({ of, id }: { of: 'referendum' | 'motion'; id: string }) {
  const where = { [of]: { id_eq: id } }
  return (
    <>
      <Entities<Dated & { success: boolean }>
        title="Enactment"
        of="Enactment.enactments"
        where={where}
        orderBy="id_ASC"
        select="height time success"
        empty={null}
        columns={{
          Outcome: ({ success }) => <Outcome success={success} />,
          Block: ({ height }) => <BlockLink height={height} />,
          Time: ({ time }) => <Time value={time} />,
        }}
      />
      <Listing<EnactedChanges, Change>
        title="Changes that it caused"
        query={ENACTED_CHANGES}
        variables={{ [of]: id }}
        page={({ enactedChanges: { changes, cursor, hasMore } }) => ({
          rows: changes,
          next: hasMore && { after: cursor },
        })}
        empty="Its call changed no game’s data."
        columns={changeColumns()}
      />
    </>
  )
}
