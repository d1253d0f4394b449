import type { MetasaveError } from 'metasave-indexer/client'
import { useEffect, useRef, useState } from 'react'
import { useChain } from './chain'
import { asError, metasave } from './client'
import { useShowQuery } from './shown-queries'

/** New blocks have a slow query read again only after it has rested this many times as long as it took. */
const REST_FACTOR = 4
/** A failure may pass with no new block. */
const RETRY_MS = 2000

export interface Reading<Data> {
  /** The last answer. It stays while the next is read, so that a moving slider does not blank the view. */
  data?: Data
  /** With `data`, why that could not be renewed. */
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

/** Whether an older answer may still be true. It is not where a fork or pruning has taken its block. */
const leavesStanding = ({ isTransient, code }: MetasaveError) => isTransient && !code.startsWith('BLOCK_')

/** Reads a query, and again after each block, outage or passing failure. Null reads nothing. */
export function useQuery<Data>(text: string | null, values: object = {}, renewal?: Renewal<Data>): Reading<Data> {
  const variables = JSON.stringify(values)
  useShowQuery(text, variables)
  return useReading(text, variables, (text) => metasave.query<Data>(text, JSON.parse(variables)), renewal)
}

/** The same for whatever `ask` reads, which `text` and `variables` name. One request is under way at a time. */
export function useReading<Data>(
  text: string | null,
  variables: string,
  ask: (text: string) => Promise<Data>,
  { everyMs, isSettled }: Renewal<Data> = {},
): Reading<Data> {
  const { status, isDisconnected } = useChain()
  const [answer, setAnswer] = useState<Answer<Data>>({ text: null, variables: '' })
  const [retries, setRetries] = useState(0)
  const lane = useRef({ free: Promise.resolve(), restUntil: 0, asked: '' }).current
  const retry = () => setRetries((count) => count + 1)

  useEffect(() => {
    const isKnown = answer.text === text && answer.variables === variables && answer.data !== undefined
    const needsNoNews = isDisconnected || (isKnown && isSettled?.(answer.data!))
    if (text === null || (needsNoNews && lane.asked === text + variables)) return
    let isWanted = true
    let again: number | undefined
    async function read(text: string) {
      if (!isWanted) return
      const start = performance.now()
      let waitMs = everyMs
      lane.asked = text + variables
      try {
        setAnswer({ text, variables, data: await ask(text) })
      } catch (thrown) {
        const error = asError(thrown)
        const stands = (old: Answer<Data>) => leavesStanding(error) && old.text === text && old.variables === variables
        setAnswer((old) => ({ text, variables, error, data: stands(old) ? old.data : undefined }))
        if (error.isTransient) waitMs = Math.max(RETRY_MS, error.retryAfterMs)
      }
      lane.restUntil = performance.now() + (performance.now() - start) * REST_FACTOR
      if (isWanted && waitMs) again = window.setTimeout(retry, waitMs)
    }
    const rest = lane.asked === text + variables ? lane.restUntil - performance.now() : 0
    const timer = setTimeout(() => (lane.free = lane.free.then(() => read(text))), rest)
    return () => {
      isWanted = false
      clearTimeout(timer)
      clearTimeout(again)
    }
  }, [text, variables, status?.best?.hash, status?.finalized?.hash, isDisconnected, retries])

  if (answer.text !== text || text === null) return { isLoading: text !== null, retry }
  return { data: answer.data, error: answer.error, isLoading: answer.variables !== variables, retry }
}
