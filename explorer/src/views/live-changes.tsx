import { useState } from 'react'
import { useChain, useHeights } from '../data/chain'
import { useQuery } from '../data/use-query'
import { changeColumns, HISTORY, type History } from '../parts/changes'
import { Badge, count, plural } from '../parts/figures'
import { BlockLink } from '../parts/links'
import { Panel } from '../parts/page'
import { PagedTable } from '../parts/paged-table'
import { Answer, Empty, Failure, Loading, Outdated } from '../parts/states'
import { Table } from '../parts/table'
import { KEPT, useTail, type Fork, type Row } from './tail'

/** Further behind, the index writes faster than a page could read. */
const BACKFILL_BLOCKS = 50

function Rows({ rows }: { rows: Row[] }) {
  if (rows.length === 0) return <Empty>No game has written anything yet. Changes show here as they arrive.</Empty>
  const { Key, Change, Game, Owner } = changeColumns()
  const Block = ({ state, block }: Row) =>
    state === 'retracted' ? <Badge tone="bad">Taken back</Badge> : <BlockLink height={block.height} />
  return (
    <Table
      label="Changes"
      rows={rows}
      columns={{ Key, Change, Game, Owner, Block }}
      rowKey={({ id }) => id}
      rowClass={({ state }) => state}
    />
  )
}

/** Newer changes push those that were taken back out of the list, and there may be more than it holds. */
function LastFork({ fork: { height, total, rows }, listed }: { fork: Fork; listed: Row[] }) {
  const [isOpen, setOpen] = useState(false)
  const { Key, Change, Game, Owner } = changeColumns()
  const shown = listed.filter((row) => rows.includes(row)).length
  const isWhole = shown === total
  return (
    <>
      <div className="notice choices">
        <p role="status">
          A fork took back {plural(total, 'change')} after block {count(height)}.
          {!isWhole && !isOpen && shown > 0 && ` The list below has ${shown} of them.`}
        </p>
        {(!isWhole || isOpen) && (
          <button aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {isOpen ? 'Back to the newest' : rows.length < total ? `Show the last ${count(rows.length)}` : 'Show all'}
          </button>
        )}
      </div>
      {isOpen ? (
        <PagedTable
          label="Taken back"
          rowClass={({ state }) => state}
          rows={rows}
          columns={{ Key, Change, Game, Owner, 'Was in block #': ({ block }) => count(block.height) }}
        />
      ) : (
        <Rows rows={listed} />
      )}
    </>
  )
}

function Following() {
  const { tail, error } = useTail()
  const { isDisconnected } = useChain()
  if (!tail) return error ? <Failure error={error} /> : <Loading />
  return (
    <>
      {error && !isDisconnected && <Outdated error={error} />}
      {tail.fork ? <LastFork fork={tail.fork} listed={tail.rows} /> : <Rows rows={tail.rows} />}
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
