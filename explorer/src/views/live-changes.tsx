import type { FeedMessage, MetasaveError } from 'metasave-indexer/client'
import { useEffect, useState } from 'react'
import { useHeights } from '../data/chain'
import { asError, metasave } from '../data/client'
import { CHANGE, type Change, type Moment } from '../data/selections'
import { useShowQuery } from '../data/shown-queries'
import { useQuery } from '../data/use-query'
import { changeColumns, HISTORY, type History } from '../parts/changes'
import { Badge, count, plural } from '../parts/figures'
import { BlockLink } from '../parts/links'
import { Panel } from '../parts/page'
import { Answer, Empty, Failure, Loading } from '../parts/states'
import { Table } from '../parts/table'

const FEED = `subscription Changes { feed { kind block { height } changes ${CHANGE} } }`
const KEPT = 16
/** Further behind, the index writes faster than a page could read. */
const BACKFILL_BLOCKS = 50
const PAINT_MS = 100

interface Row extends Change {
  state?: 'fresh' | 'retracted'
}

interface Message {
  kind: FeedMessage['kind']
  block: Moment
  changes: Change[]
}

interface Tail {
  rows: Row[]
  /** The last fork that took changes back. */
  fork?: { height: number; changes: number }
}

function apply(tail: Tail, { kind, block, changes }: Message): Tail {
  const ids = new Set(changes.map(({ id }) => id))
  const others = tail.rows.filter(({ id }) => !ids.has(id))
  if (kind === 'CHANGES') {
    const fresh = changes.slice(-KEPT).map((change): Row => ({ ...change, state: 'fresh' }))
    return { ...tail, rows: [...fresh.reverse(), ...others].slice(0, KEPT) }
  }
  if (kind !== 'RETRACTED') return tail
  // A retraction comes with its two values swapped, and read by the manifest that the fork has left.
  const undone = changes.map((change): Row => ({
    ...change,
    value: change.previous,
    reading: change.previousReading,
    previous: change.value,
    previousReading: change.reading,
    state: 'retracted',
  }))
  const before = tail.fork?.height === block.height && tail.rows[0]?.state === 'retracted' ? tail.fork.changes : 0
  return {
    rows: [...undone, ...others].slice(0, KEPT),
    fork: { height: block.height, changes: before + changes.length },
  }
}

function useTail() {
  const [tail, setTail] = useState<Tail>()
  const [error, setError] = useState<MetasaveError>()
  useShowQuery(FEED)
  useEffect(() => {
    let latest: Tail | undefined
    let isOpening = true
    let work = Promise.resolve()
    async function receive(message: Message, isFirst: boolean): Promise<void> {
      if (!isFirst) return void (latest = apply(latest ?? { rows: [] }, message))
      // The feed starts at the present, so what came before it is read from the history.
      const { history } = await metasave.query<History>(HISTORY, { toHeight: message.block.height })
      latest = { rows: history.changes.slice(0, KEPT) }
      setError(undefined)
    }
    const feed = metasave.subscribe<{ feed: Message }>(FEED, undefined, {
      onState: (state) => (isOpening ||= state === 'reconnecting'),
      onError: setError,
      onData({ feed }) {
        const isFirst = isOpening
        isOpening = false
        work = work.then(() => receive(feed, isFirst)).catch((thrown) => setError(asError(thrown)))
      },
    })
    const painting = setInterval(() => setTail(latest), PAINT_MS)
    return () => {
      feed.close()
      clearInterval(painting)
    }
  }, [])
  return { tail, error }
}

function Rows({ rows }: { rows: Row[] }) {
  if (rows.length === 0) return <Empty>No game has written anything yet. Changes show here as they arrive.</Empty>
  const { Key, Change, Game, Of } = changeColumns()
  const Block = ({ state, block }: Row) =>
    state === 'retracted' ? <Badge tone="bad">Taken back</Badge> : <BlockLink height={block.height} />
  return (
    <Table
      label="Changes"
      rows={rows}
      columns={{ Key, Change, Game, Of, Block }}
      rowKey={({ id }) => id}
      rowClass={({ state }) => state}
    />
  )
}

function Following() {
  const { tail, error } = useTail()
  if (!tail) return error ? <Failure error={error} /> : <Loading />
  return (
    <>
      {tail.fork && tail.rows.some(({ state }) => state === 'retracted') && (
        <p className="notice" role="status">
          A fork took back {plural(tail.fork.changes, 'change')} after block {count(tail.fork.height)}.
        </p>
      )}
      <Rows rows={tail.rows} />
    </>
  )
}

function Sampling() {
  return (
    <Answer of={useQuery<History>(HISTORY)}>{({ history }) => <Rows rows={history.changes.slice(0, KEPT)} />}</Answer>
  )
}

export function LiveChanges() {
  const isBackfill = useHeights().behind > BACKFILL_BLOCKS
  return (
    <Panel
      title="Changes as they arrive"
      aside={<span className="muted">{isBackfill ? 'Catching up' : 'Newest first'}</span>}
    >
      {isBackfill ? <Sampling /> : <Following />}
    </Panel>
  )
}
