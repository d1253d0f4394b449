import type { MetasaveError } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import { useChain } from '../data/chain'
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

/** Above what could not be read again. */
export const Outdated = ({ error }: { error: MetasaveError }) => (
  <p className="notice problem" role="status">
    This may be out of date: {error.message} Trying again…
  </p>
)

/** A query's answer, or why there is none. */
export function Answer<Data>({ of, children }: { of: Reading<Data>; children(data: Data): ReactNode }) {
  const { isDisconnected } = useChain()
  if (of.data !== undefined)
    return (
      <div className="answer" aria-busy={of.isLoading}>
        {of.error && !isDisconnected && <Outdated error={of.error} />}
        {children(of.data)}
      </div>
    )
  return of.error && !of.isLoading ? <Failure error={of.error} retry={of.retry} /> : <Loading />
}
