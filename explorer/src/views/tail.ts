import type { FeedMessage, MetasaveError } from 'metasave-indexer/client'
import { useEffect, useState } from 'react'
import { HISTORY, type History } from '../parts/changes'
import { asError, metasave } from '../data/client'
import { CHANGE, type Change, type Moment } from '../data/selections'
import { useShowQuery } from '../data/shown-queries'

const FEED = `subscription Changes { feed { kind block { height } changes ${CHANGE} } }`
export const KEPT = 16
const MOST_TAKEN_BACK = 5000
const PAINT_MS = 100
const RETRY_MS = 2000

export interface Row extends Change {
  state?: 'fresh' | 'retracted'
}

interface Message {
  kind: FeedMessage['kind']
  block: Moment
  changes: Change[]
}

export interface Fork {
  /** Of the last block that it left standing. */
  height: number
  total: number
  /** The newest of the changes that it took back. */
  rows: Row[]
}

interface Tail {
  rows: Row[]
  /** The last fork that took changes back. */
  fork?: Fork
  /** The last message was of that fork, which may take several. */
  isForking?: boolean
}

function apply(tail: Tail, { kind, block, changes }: Message): Tail {
  const above = (newer: Row[]) => {
    const ids = new Set(newer.map(({ id }) => id))
    return [...newer, ...tail.rows.filter(({ id }) => !ids.has(id))].slice(0, KEPT)
  }
  if (kind !== 'RETRACTED') {
    const fresh = changes.slice(-KEPT).map((change): Row => ({ ...change, state: 'fresh' }))
    return { fork: tail.fork, rows: kind === 'CHANGES' ? above(fresh.reverse()) : tail.rows }
  }
  // A retraction comes with its two values swapped, and read by the manifest that the fork has left.
  const undone = changes.map((change): Row => ({
    ...change,
    value: change.previous,
    reading: change.previousReading,
    previous: change.value,
    previousReading: change.reading,
    contrast: change.contrast && {
      ...change.contrast,
      parts: change.contrast.parts.map((part) => ({ ...part, from: part.to, to: part.from })),
    },
    state: 'retracted',
  }))
  const begun = tail.isForking && tail.fork?.height === block.height ? tail.fork : { total: 0, rows: [] }
  const rows = [...begun.rows, ...undone].slice(0, MOST_TAKEN_BACK)
  return {
    rows: above(rows),
    fork: { height: block.height, total: begun.total + undone.length, rows },
    isForking: true,
  }
}

/** The latest changes of all games, as they arrive and are taken back. */
export function useTail() {
  const [tail, setTail] = useState<Tail>()
  const [error, setError] = useState<MetasaveError>()
  const [attempt, setAttempt] = useState(0)
  useShowQuery(FEED)
  useEffect(() => {
    let latest: Tail | undefined
    let isOpening = true
    let work = Promise.resolve()
    let again: number | undefined
    async function receive(message: Message, isFirst: boolean): Promise<void> {
      if (!isFirst) return void (latest &&= apply(latest, message))
      latest = undefined
      // The feed starts at the present, so what came before it is read from the history.
      const { history } = await metasave.query<History>(HISTORY, { toHeight: message.block.height })
      latest = { rows: history.changes.slice(0, KEPT) }
      setError(undefined)
    }
    function startOver(thrown: unknown): void {
      setError(asError(thrown))
      again ??= window.setTimeout(() => setAttempt(attempt + 1), RETRY_MS)
    }
    const feed = metasave.subscribe<{ feed: Message }>(FEED, undefined, {
      onState: (state) => (isOpening ||= state === 'reconnecting'),
      onError: startOver,
      onData({ feed }) {
        const isFirst = isOpening
        isOpening = false
        work = work.then(() => receive(feed, isFirst)).catch(startOver)
      },
    })
    const painting = setInterval(() => latest && setTail(latest), PAINT_MS)
    return () => {
      feed.close()
      clearInterval(painting)
      clearTimeout(again)
    }
  }, [attempt])
  return { tail, error }
}
