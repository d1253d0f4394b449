import type { BlockRef } from 'metasave-indexer/client'
import { Link } from 'wouter'
import { useHeights } from '../data/chain'
import { parseWhole } from '../data/moment'
import { useQuery } from '../data/use-query'
import { changeColumns, HISTORY, historyPage } from '../parts/changes'
import { Amount, Badge, count, inWords, Json, None, Time } from '../parts/figures'
import { GapList, InGap } from '../parts/gaps'
import { Account, BlockLink, ReceiptLink } from '../parts/links'
import { Entities, Listing, PAGE_SIZE, pageOf } from '../parts/listing'
import { ReceiptOutcome, RESULT, type ReceiptResult } from '../parts/outcomes'
import { Facts, Page, Panel } from '../parts/page'
import { Answer } from '../parts/states'
import { Transfers } from './transfers'

const BLOCKS = `query Blocks($toHeight: Int) {
  blocks(toHeight: $toHeight, first: ${PAGE_SIZE + 1}) { changeCount block { height hash time finalized } }
}`

const BLOCK = 'query Block($at: At) { block(at: $at) { height hash time finalized } }'

const RECEIPTS = `query Receipts($height: Int!, $offset: Int!) {
  receipts(height: $height, first: ${PAGE_SIZE + 1}, offset: $offset) { id call signer fee ${RESULT} }
}`

interface Summary {
  block: BlockRef
  changeCount: number
}

interface Extrinsic extends ReceiptResult {
  id: string
  call: string
  signer: string | null
  fee: string | null
}

interface ChainEvent {
  name: string
  args: unknown
  phase: string
  extrinsic: string | null
}

export const Finality = ({ block }: { block: BlockRef }) =>
  block.finalized ? <Badge tone="good">Final</Badge> : <Badge tone="warn">Not final</Badge>

export function BlocksView() {
  return (
    <Page title="Blocks">
      <GapList />
      <Listing<{ blocks: Summary[] }, Summary>
        title="The best chain"
        query={BLOCKS}
        page={({ blocks }) => pageOf(blocks, ({ block }) => ({ toHeight: block.height - 1 }))}
        empty="No block is indexed yet."
        columns={{
          Block: ({ block }) => <BlockLink height={block.height} />,
          Finality: ({ block }) => <Finality block={block} />,
          'Changes #': ({ changeCount }) => (changeCount > 0 ? count(changeCount) : <None />),
          Time: ({ block }) => <Time value={block.time} />,
          Hash: ({ block }) => <code className="clipped muted">{block.hash}</code>,
        }}
      />
    </Page>
  )
}

function Contents({ height }: { height: number }) {
  const { Block, Time, ...columns } = changeColumns()
  return (
    <>
      <Listing
        title="Changes"
        query={HISTORY}
        variables={{ fromHeight: height, toHeight: height, order: 'ASC' }}
        page={historyPage}
        columns={columns}
        empty="This block changed no game’s data."
      />
      <Listing<{ receipts: Extrinsic[] }, Extrinsic>
        title="Extrinsics"
        query={RECEIPTS}
        variables={(before) => ({ height, offset: before * PAGE_SIZE })}
        page={({ receipts }) => pageOf(receipts, () => ({}))}
        empty="This block has no extrinsics."
        columns={{
          Receipt: ({ id }) => <ReceiptLink id={id} />,
          Call: ({ call }) => <code>{call}</code>,
          Outcome: (extrinsic) => <ReceiptOutcome {...extrinsic} />,
          Signer: ({ signer }) => <Account address={signer} />,
          'Fee #': ({ fee }) => <Amount value={fee} />,
        }}
      />
      <Transfers where={{ height_eq: height }} empty={null} />
      <Entities<ChainEvent>
        title="Events"
        of="Event.events"
        where={{ height_eq: height }}
        orderBy="index_ASC"
        select="name args phase extrinsic"
        empty="This block has no events."
        columns={{
          Event: ({ name }) => <code>{name}</code>,
          In: ({ phase, extrinsic }) => (extrinsic ? <ReceiptLink id={extrinsic} /> : inWords(phase)),
          Arguments: ({ args }) => <Json value={args} />,
        }}
      />
    </>
  )
}

export function BlockView({ id }: { id: string }) {
  const { first, best, gapAt } = useHeights()
  const gap = gapAt(parseWhole(id))
  const reading = useQuery<{ block: BlockRef }>(gap ? null : BLOCK, {
    at: parseWhole(id) === undefined ? { hash: id } : { height: Number(id) },
  })
  const height = reading.data?.block.height ?? parseWhole(id)
  const neighbours = height !== undefined && (
    <span className="choices">
      {height > first && (
        <Link className="button" href={`/blocks/${height - 1}`}>
          Previous
        </Link>
      )}
      {height < best && (
        <Link className="button" href={`/blocks/${height + 1}`}>
          Next
        </Link>
      )}
    </span>
  )
  const heading = {
    title: height === undefined ? 'Block' : `Block ${count(height)}`,
    above: <Link href="/blocks">Blocks</Link>,
  }
  if (gap) {
    return (
      <Page {...heading}>
        <InGap
          gap={gap}
          wayTo={(to, words) => (
            <Link className="button" href={`/blocks/${to}`}>
              {words}
            </Link>
          )}
        />
      </Page>
    )
  }
  return (
    <Page {...heading}>
      {height !== undefined && gapAt(height - 1) && (
        <p className="notice problem">
          This block follows a gap. Its changes are the net result of the missing blocks and its own calls.
        </p>
      )}
      <Panel title="Header" aside={neighbours}>
        <Answer of={reading}>
          {({ block }) => (
            <Facts
              of={{
                Hash: <code>{block.hash}</code>,
                Time: <Time value={block.time} />,
                Finality: <Finality block={block} />,
              }}
            />
          )}
        </Answer>
      </Panel>
      {reading.data && <Contents height={reading.data.block.height} />}
    </Page>
  )
}
