import type { MetasaveError } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import type { Reading } from '../data/use-query'

export const Empty = ({ children }: { children: ReactNode }) => <p className="empty">{children}</p>

export function Loading() {
  return (
    <div className="loading" role="status" aria-label="Loading" aria-busy="true">
      <span />
      <span />
      <span />
    </div>
  )
}

export function Failure({ error, retry }: { error: MetasaveError; retry?(): void }) {
  return (
    <div className="failure" role="alert">
      <p>
        {error.message} <code>{error.code}</code>
      </p>
      {retry && error.isTransient && <button onClick={retry}>Try again</button>}
    </div>
  )
}

/** A query's answer, or why there is none. */
export function Answer<Data>({ of, children }: { of: Reading<Data>; children(data: Data): ReactNode }) {
  if (of.data !== undefined)
    return (
      <div className="answer" aria-busy={of.isLoading}>
        {children(of.data)}
      </div>
    )
  return of.error && !of.isLoading ? <Failure error={of.error} retry={of.retry} /> : <Loading />
}
