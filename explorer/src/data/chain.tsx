import type { MetasaveError, Status } from 'metasave-indexer/client'
import { createContext, useContext, useEffect, useState, type ReactNode } from 'react'
import { asError, metasave } from './client'

/** However fast blocks come, views are read again no more often than this. */
const PAUSE_MS = 500
/** The node's height moves with no new head while the index stands still. */
const POLL_MS = 3000

export const STATUS = `query Status { status {
  version chain genesisHash firstHeight provedFrom chainHeight synced ss58Prefix accountSize tokenSymbol tokenDecimals
  gaps { fromHeight toHeight } best { height hash time } finalized { height hash }
} }`

export type Gap = Status['gaps'][number]

export interface Chain {
  status?: Status
  /** Why `status` is missing or old. */
  error?: MetasaveError
  isDisconnected: boolean
}

const ChainContext = createContext<Chain>({ isDisconnected: false })

export const useChain = () => useContext(ChainContext)

/** The blocks that can be looked at. */
export function useHeights() {
  const { status } = useChain()
  const best = status?.best?.height ?? 0
  const gaps = status?.gaps ?? []
  const gapAt = (height = NaN) => gaps.find(({ fromHeight, toHeight }) => fromHeight <= height && height <= toHeight)
  return {
    first: status?.firstHeight ?? 0,
    best,
    gaps,
    gapAt,
    behind: Math.max(0, (status?.chainHeight ?? best) - best),
  }
}

export function ChainProvider({ children }: { children: ReactNode }) {
  const [read, setRead] = useState<Omit<Chain, 'isDisconnected'>>({})
  const [isStreamDown, setStreamDown] = useState(false)

  useEffect(() => {
    const closing = new AbortController()
    const { signal } = closing
    let hasNews = false
    let wake = () => {}
    const onData = () => {
      hasNews = true
      wake()
    }
    for (const finality of ['BEST', 'FINALIZED']) {
      metasave.subscribe(`subscription { heads(finality: ${finality}) { height } }`, undefined, {
        signal,
        onData,
        onState: (state) => setStreamDown(state === 'reconnecting'),
        // The status query meets the same refusal, and shows it.
        onError() {},
      })
    }
    void (async () => {
      while (!signal.aborted) {
        hasNews = false
        const { status, error } = await metasave
          .query<Chain>(STATUS)
          .catch((thrown): Partial<Chain> => ({ error: asError(thrown) }))
        setRead((old) => ({ status: status ?? old.status, error }))
        if (error?.code === 'UNAUTHENTICATED') return
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS))
        if (!hasNews) await new Promise<void>((resolve) => setTimeout((wake = resolve), POLL_MS))
      }
    })()
    return () => closing.abort()
  }, [])

  const isDisconnected = read.error ? read.error.isTransient && read.error.code !== 'NOT_READY' : isStreamDown
  return <ChainContext.Provider value={{ ...read, isDisconnected }}>{children}</ChainContext.Provider>
}
