import type { Paging } from '../data/paging'
import { count } from './figures'

interface PagerProps {
  paging: Paging
  /** The variables that ask for the next page, if there is one. */
  next?: object | false
  isLoading?: boolean
}

export function Pager({ paging: { pagesBefore, knowsPrevious, back, forward }, next, isLoading }: PagerProps) {
  if (!next && pagesBefore === 0) return null
  return (
    <footer>
      <span className="muted">Page {count(pagesBefore + 1)}</span>
      <button disabled={pagesBefore === 0} onClick={back}>
        {knowsPrevious ? 'Previous' : 'First'}
      </button>
      <button disabled={!next} onClick={() => next && !isLoading && forward(next)}>
        Next
      </button>
    </footer>
  )
}
