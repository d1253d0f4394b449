import { useEffect, useRef, useState } from 'react'
import { Link } from 'wouter'
import { useHeights } from '../data/chain'
import { useMoment, withSearch } from '../data/moment'
import type { Moment, Subject } from '../data/selections'
import { useQuery } from '../data/use-query'
import { count, Time } from './figures'

const BLOCK = 'query Moment($at: At) { block(at: $at) { height time } }'
const FRAME_MS = 300
/** Playing a chain of any length takes at most this many frames. */
const FRAMES = 200
/** Browsers limit how often a page may change its URL. */
const DRAG_MS = 120

/** Moves a view to any block. */
export function TimeSlider({ subject }: { subject: Subject }) {
  const { first, best } = useHeights()
  const { height, at, moveTo } = useMoment()
  const [dragged, setDragged] = useState<number>()
  const [isPlaying, setPlaying] = useState(false)
  const drag = useRef({ timer: 0, height: 0 }).current
  const { data, isLoading } = useQuery<{ block: Moment }>(BLOCK, { at })
  const shown = dragged ?? height ?? best

  const latest = useRef({ best, moveTo })
  latest.current = { best, moveTo }
  useEffect(() => () => clearTimeout(drag.timer), [])
  useEffect(() => {
    if (!isPlaying || isLoading) return
    const timer = setTimeout(() => {
      const { best, moveTo } = latest.current
      const next = (height ?? best) + Math.ceil((best - first) / FRAMES)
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

  const share = `${(100 * (shown - first)) / (best - first || 1)}%`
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
        {data?.block.height === 0 ? <span className="muted">Genesis</span> : <Time value={data?.block.time} />}
      </p>
      <input
        type="range"
        aria-label="Block"
        min={first}
        max={best}
        value={shown}
        onChange={({ target }) => slideTo(target.valueAsNumber)}
        ref={(input) => input?.style.setProperty('--share', share)}
      />
      <button onClick={goLive} aria-pressed={height === undefined}>
        <span className="dot" /> Live
      </button>
      <Link className="button" href={withSearch('/diff', { ...subject, from: height ?? first, to: best })}>
        Compare
      </Link>
    </section>
  )
}
