import type { Filter } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { useMoment } from '../data/moment'
import { CHANGE, ENTRY, type Change, type Entry } from '../data/selections'
import { FirstDifference, mayHide, startAlike } from './contrast'
import { Badge, inWords, Time } from './figures'
import { Account, BlockLink, GameLink, KeyLink, Owner, ReceiptLink } from './links'
import { Listing, PAGE_SIZE } from './listing'
import type { Columns } from './table'
import { Transition, Value } from './value'

export function Author({
  author,
  source,
  causedBy,
}: Pick<Change, 'author' | 'source'> & Partial<Pick<Change, 'causedBy'>>) {
  if (causedBy?.referendum) return <Link href={`/governance/${causedBy.referendum}`}>Referendum</Link>
  if (causedBy?.motion) return <Link href={`/governance/motions/${causedBy.motion}`}>{causedBy.motion}</Link>
  if (author) return <Account address={author} />
  return (
    <Badge tone={source === 'STORAGE' ? 'warn' : 'plain'} title="No Metasave call explains this change">
      {inWords(source)}
    </Badge>
  )
}

function WhatChanged({ previous, previousReading, value, reading, contrast }: Change) {
  const [from, to] = [
    { value: previous, reading: previousReading },
    { value, reading },
  ]
  return contrast && startAlike(contrast) && mayHide(from, to) ? (
    <FirstDifference contrast={contrast} />
  ) : (
    <Transition from={from} to={to} />
  )
}

/** Leaves out the columns that the filter holds fixed. */
export function changeColumns({ games, players, scope, keys, keyPrefix }: Filter = {}) {
  return {
    Key: !keys && !keyPrefix && ((change) => <KeyLink place={change} />),
    Change: WhatChanged,
    Game: !games && (({ game }) => <GameLink game={game} />),
    Owner: !players && scope !== 'WORLD' && (({ player }) => <Owner player={player} />),
    By: Author,
    Block: ({ block }) => <BlockLink height={block.height} />,
    Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
    Time: ({ block }) => <Time value={block.time} />,
  } satisfies Columns<Change>
}

export const HISTORY = `query History($filter: Filter, $fromHeight: Int, $toHeight: Int, $order: Order! = DESC, $after: Cursor) {
  history(filter: $filter, fromHeight: $fromHeight, toHeight: $toHeight, order: $order, first: ${PAGE_SIZE}, after: $after, unpinned: true) {
    cursor hasMore changes ${CHANGE}
  }
}`

export interface History {
  history: { changes: Change[]; cursor: string; hasMore: boolean }
}

export const historyPage = ({ history }: History) => ({
  rows: history.changes,
  next: history.hasMore && { after: history.cursor },
})

/** Changes up to the slider's block, newest first. */
export function HistoryListing({ title = 'Changes', filter }: { title?: string; filter: Filter }) {
  const variables = { filter, toHeight: useMoment().height }
  return (
    <Listing
      title={title}
      query={HISTORY}
      variables={variables}
      page={historyPage}
      columns={changeColumns(filter)}
      empty="Nothing has changed up to this block."
    />
  )
}

const ENTRIES = `query Entries($filter: Filter, $at: At, $after: Cursor) {
  entries(filter: $filter, at: $at, first: 50, after: $after, unpinned: true) { cursor hasMore entries ${ENTRY} }
}`

interface Entries {
  entries: { entries: Entry[]; cursor: string; hasMore: boolean }
}

/** Entries at the slider's block. */
export function EntryListing({
  filter,
  ...shown
}: {
  title: string
  filter: Filter
  empty: string
  aside?: ReactNode
}) {
  const columns: Columns<Entry> = {
    Player: filter.scope === 'PLAYER' && (({ player }) => <Owner player={player} />),
    Key: (entry) => <KeyLink place={entry} />,
    Value: ({ value, reading }) => <Value value={value} reading={reading} />,
    Game: !filter.games && (({ game }) => <GameLink game={game} />),
    By: ({ author }) => <Account address={author} />,
    Block: ({ updatedAt }) => <BlockLink height={updatedAt.height} />,
    Time: ({ updatedAt }) => <Time value={updatedAt.time} />,
  }
  const page = ({ entries }: Entries) => ({ rows: entries.entries, next: entries.hasMore && { after: entries.cursor } })
  return <Listing {...shown} query={ENTRIES} variables={{ filter, at: useMoment().at }} page={page} columns={columns} />
}
