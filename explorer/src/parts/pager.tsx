import type { MouseEvent } from 'react'
import type { Paging } from '../data/paging'
import { count } from './figures'

interface PagerProps {
  paging: Paging
  /** The variables that ask for the next page, if there is one. */
  next?: object | false
  isLoading?: boolean
}

function showTop({ currentTarget }: MouseEvent): void {
  const panel = currentTarget.closest('.panel')!
  if (panel.getBoundingClientRect().top < 0) panel.scrollIntoView()
}

export function Pager({ paging: { pagesBefore, knowsPrevious, back, forward }, next, isLoading }: PagerProps) {
  if (!next && pagesBefore === 0) return null
  function turn(event: MouseEvent, go: () => void): void {
    showTop(event)
    go()
  }
  return (
    <footer>
      <span className="muted">Page {count(pagesBefore + 1)}</span>
      <button disabled={pagesBefore === 0} onClick={(event) => turn(event, back)}>
        {knowsPrevious ? 'Previous' : 'First'}
      </button>
      <button disabled={!next} onClick={(event) => next && !isLoading && turn(event, () => forward(next))}>
        Next
      </button>
    </footer>
  )
}
