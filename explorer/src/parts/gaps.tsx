import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { useHeights, type Gap } from '../data/chain'
import { count } from './figures'

const SHOWN = 3

const blocksOf = ({ fromHeight, toHeight }: Gap) =>
  fromHeight === toHeight ? `block ${count(fromHeight)}` : `blocks ${count(fromHeight)} to ${count(toHeight)}`

/** In place of what would be read at a missing block. `wayTo` makes the control that leads to a block beside the gap. */
export function InGap({ gap, wayTo }: { gap: Gap; wayTo(height: number, words: string): ReactNode }) {
  const [before, after] = [gap.fromHeight - 1, gap.toHeight + 1]
  return (
    <div className="notice problem gap" role="status">
      <p>This block is in a gap. The index went on without {blocksOf(gap)}, which no node had any more.</p>
      <span className="choices">
        {wayTo(before, `Block ${count(before)}, before it`)}
        {wayTo(after, `Block ${count(after)}, after it`)}
      </span>
    </div>
  )
}

/** The latest gaps, each with a link to its net changes. */
export function GapList() {
  const { gaps } = useHeights()
  if (gaps.length === 0) return null
  return (
    <div className="notice problem gap" role="note" aria-label="Gaps">
      {gaps.slice(-SHOWN).map((gap) => (
        <p key={gap.fromHeight}>
          The index lacks {blocksOf(gap)}, which no node had any more.{' '}
          <Link href={`/blocks/${gap.toHeight + 1}`}>The net changes →</Link>
        </p>
      ))}
      {gaps.length > SHOWN && <p>It has {count(gaps.length)} gaps in all.</p>}
    </div>
  )
}
