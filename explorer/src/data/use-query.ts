import type { MetasaveError } from 'metasave-indexer/client'
import { useEffect, useRef, useState } from 'react'
import { useChain } from './chain'
import { asError, metasave } from './client'
import { useShowQuery } from './shown-queries'

/** New blocks have a slow query read again only after it has rested this many times as long as it took. */
const REST_FACTOR = 4

export interface Reading<Data> {
  /** The last answer. It stays while the next is read, so that a moving slider does not blank the view. */
  data?: Data
  error?: MetasaveError
  /** The answer is to other variables than the present ones, or there is none yet. */
  isLoading: boolean
  retry(): void
}

interface Answer<Data> {
  text: string | null
  variables: string
  data?: Data
  error?: MetasaveError
}

interface Renewal<Data> {
  /** For data that changes with no new block. */
  everyMs?: number
  /** Whether no block can change this answer any more. */
  isSettled?(data: Data): boolean
}

/** Reads a query, and again after each block. One request is under way at a time. Null reads nothing. */
export function useQuery<Data>(
  text: string | null,
  values: object = {},
  { everyMs, isSettled }: Renewal<Data> = {},
): Reading<Data> {
  const variables = JSON.stringify(values)
  const { status, isDisconnected } = useChain()
  const [answer, setAnswer] = useState<Answer<Data>>({ text: null, variables: '' })
  const [retries, setRetries] = useState(0)
  const lane = useRef({ free: Promise.resolve(), restUntil: 0, asked: '' }).current
  const retry = () => setRetries((count) => count + 1)
  useShowQuery(text, variables)

  useEffect(() => {
    const isKnown = answer.text === text && answer.variables === variables && answer.data !== undefined
    const needsNoNews = isDisconnected || (isKnown && isSettled?.(answer.data!))
    if (text === null || (needsNoNews && lane.asked === text + variables)) return
    let isWanted = true
    async function read(text: string) {
      if (!isWanted) return
      const start = performance.now()
      lane.asked = text + variables
      try {
        setAnswer({ text, variables, data: await metasave.query<Data>(text, JSON.parse(variables)) })
      } catch (thrown) {
        const error = asError(thrown)
        const stands = (old: Answer<Data>) => error.isTransient && old.text === text && old.variables === variables
        setAnswer((old) => ({ text, variables, error, data: stands(old) ? old.data : undefined }))
      }
      lane.restUntil = performance.now() + (performance.now() - start) * REST_FACTOR
    }
    const rest = lane.asked === text + variables ? lane.restUntil - performance.now() : 0
    const timer = setTimeout(() => (lane.free = lane.free.then(() => read(text))), rest)
    const again = everyMs && setTimeout(retry, Math.max(everyMs, 2 * rest))
    return () => {
      isWanted = false
      clearTimeout(timer)
      clearTimeout(again)
    }
  }, [text, variables, status?.best?.hash, status?.finalized?.hash, isDisconnected, retries])

  if (answer.text !== text || text === null) return { isLoading: text !== null, retry }
  return { data: answer.data, error: answer.error, isLoading: answer.variables !== variables, retry }
}
