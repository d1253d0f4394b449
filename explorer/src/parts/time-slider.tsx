import { useEffect, useRef, useState, type ReactNode } from 'react'
import { Link } from 'wouter'
import { useHeights, type Gap } from '../data/chain'
import { useMoment, withSearch } from '../data/moment'
import type { Moment, Subject } from '../data/selections'
import { useQuery } from '../data/use-query'
import { count, Time } from './figures'
import { InGap } from './gaps'

const BLOCK = 'query Moment($at: At) { block(at: $at) { height time } }'
const FRAME_MS = 300
/** Playing a chain of any length takes at most this many frames. */
const FRAMES = 200
/** Browsers limit how often a page may change its URL. */
const DRAG_MS = 120

/** A layer for the track that paints over the gaps. */
function gapsLayer(gaps: Gap[], shareOf: (height: number) => string): string {
  const stops = gaps.map(({ fromHeight, toHeight }) => {
    const [from, to] = [shareOf(fromHeight - 0.5), shareOf(toHeight + 0.5)]
    return `transparent ${from}, var(--bad) ${from} ${to}, transparent ${to}`
  })
  return stops.length > 0 ? `linear-gradient(to right, ${stops.join(', ')})` : 'none'
}

/** Moves a view to any block. `children` are what is read at that block, and in a gap there is nothing to read. */
export function TimeSlider({ subject, children }: { subject: Subject; children: ReactNode }) {
  const { height, moveTo } = useMoment()
  const gap = useHeights().gapAt(height)
  return (
    <>
      <Controls subject={subject} />
      {gap ? <InGap gap={gap} wayTo={(to, words) => <button onClick={() => moveTo(to)}>{words}</button>} /> : children}
    </>
  )
}

function Controls({ subject }: { subject: Subject }) {
  const { first, best, gaps, gapAt } = useHeights()
  const { height, at, moveTo } = useMoment()
  const [dragged, setDragged] = useState<number>()
  const [isPlaying, setPlaying] = useState(false)
  const drag = useRef({ timer: 0, height: 0 }).current
  const { data, isLoading } = useQuery<{ block: Moment }>(gapAt(height) ? null : BLOCK, { at })
  const shown = dragged ?? height ?? best

  const latest = useRef({ best, moveTo })
  latest.current = { best, moveTo }
  useEffect(() => () => clearTimeout(drag.timer), [])
  useEffect(() => {
    if (!isPlaying || isLoading) return
    const timer = setTimeout(() => {
      const { best, moveTo } = latest.current
      const stepped = (height ?? best) + Math.ceil((best - first) / FRAMES)
      const gap = gapAt(stepped)
      const next = gap ? gap.toHeight + 1 : stepped
      if (next >= best) setPlaying(false)
      moveTo(next < best ? next : undefined)
    }, FRAME_MS)
    return () => clearTimeout(timer)
  }, [isPlaying, isLoading, height])

  function slideTo(next: number): void {
    setPlaying(false)
    setDragged((drag.height = next))
    drag.timer ||= window.setTimeout(() => {
      drag.timer = 0
      latest.current.moveTo(drag.height < latest.current.best ? drag.height : undefined)
      setDragged(undefined)
    }, DRAG_MS)
  }

  function togglePlaying(): void {
    if (!isPlaying && shown >= best) moveTo(first)
    setPlaying(!isPlaying)
  }

  function goLive(): void {
    setPlaying(false)
    moveTo(undefined)
  }

  const shareOf = (at: number) => `${(100 * (at - first)) / (best - first || 1)}%`
  const gap = gapAt(height)
  const from = gap ? gap.fromHeight - 1 : (height ?? first)
  return (
    <section className={height === undefined ? 'slider' : 'slider past'} aria-label="Time">
      <button
        className="play"
        onClick={togglePlaying}
        disabled={best === first}
        aria-label={isPlaying ? 'Pause' : 'Play'}
      >
        <svg viewBox="0 0 16 16" aria-hidden>
          <path d={isPlaying ? 'M4 3h3v10H4zm5 0h3v10H9z' : 'M5 2.5v11L14 8z'} />
        </svg>
      </button>
      <p>
        <strong>Block {count(shown)}</strong>
        {gapAt(shown) ? (
          <span className="muted">In a gap</span>
        ) : data?.block.height === 0 ? (
          <span className="muted">Genesis</span>
        ) : (
          <Time value={data?.block.time} />
        )}
      </p>
      <input
        type="range"
        aria-label="Block"
        min={first}
        max={best}
        value={shown}
        onChange={({ target }) => slideTo(target.valueAsNumber)}
        ref={(input) => {
          input?.style.setProperty('--share', shareOf(shown))
          input?.style.setProperty('--gaps', gapsLayer(gaps, shareOf))
        }}
      />
      <button onClick={goLive} aria-pressed={height === undefined}>
        <span className="dot" /> Live
      </button>
      <Link className="button" href={withSearch('/diff', { ...subject, from, to: best })}>
        Compare
      </Link>
    </section>
  )
}
