import type { BlockRef } from 'metasave-indexer/client'
import { CHANGE, type Change } from '../data/selections'
import { useQuery } from '../data/use-query'
import { changeColumns } from '../parts/changes'
import { Amount, Badge, count, Json, Time } from '../parts/figures'
import { Account, BlockLink, shortened } from '../parts/links'
import { CallOutcome, ReceiptOutcome, RESULT, type CallResult, type ReceiptResult } from '../parts/outcomes'
import { Facts, Page, Panel } from '../parts/page'
import { PagedTable } from '../parts/paged-table'
import { Answer, Empty } from '../parts/states'
import type { Columns } from '../parts/table'
import { Finality } from './blocks'

const RECEIPT = `query Receipt($id: String!) { receipt(id: $id) {
  id hash call args signer fee feeAsset assetFee weight ${RESULT} block { height time finalized }
  calls { depth name origin root outcome error opaque } events { name args } changes ${CHANGE}
} }`

interface Receipt extends ReceiptResult {
  id: string
  hash?: string
  call: string
  args: unknown
  signer: string | null
  fee: string | null
  feeAsset: unknown
  assetFee: string | null
  weight: string | null
  calls: Call[]
  block: BlockRef
  events: { name: string; args: unknown }[]
  changes: Change[]
}

interface Call extends CallResult {
  depth: number
  name: string
  origin: string | null
  root: boolean
}

function Rows<Row>({ title, rows, columns }: { title: string; rows: Row[]; columns: Columns<Row> }) {
  if (rows.length === 0) return null
  return (
    <Panel title={title} aside={<span className="muted">{count(rows.length)} in all</span>}>
      <PagedTable label={title} rows={rows} columns={columns} />
    </Panel>
  )
}

function Details({ receipt }: { receipt: Receipt }) {
  const { block, error } = receipt
  const { Key, Change, Game, Owner, By } = changeColumns()
  return (
    <div className="stack">
      <Panel title="Receipt">
        <Facts
          of={{
            Call: <code>{receipt.call}</code>,
            Outcome: (
              <>
                <ReceiptOutcome {...receipt} /> {error?.docs}
              </>
            ),
            Signer: receipt.signer && <Account address={receipt.signer} />,
            Block: (
              <>
                <BlockLink height={block.height} /> <Finality block={block} /> <Time value={block.time} />
              </>
            ),
            Fee: receipt.fee && <Amount value={receipt.fee} />,
            'Fee asset': receipt.feeAsset !== null && <Json value={receipt.feeAsset} isOpen />,
            'Fee in that asset': receipt.assetFee && count(receipt.assetFee),
            Weight: receipt.weight && count(receipt.weight),
            Hash: receipt.hash && <code>{receipt.hash}</code>,
            Arguments: <Json value={receipt.args} isOpen />,
          }}
        />
      </Panel>
      <Rows title="Changes" rows={receipt.changes} columns={{ Key, Change, Game, Owner, By }} />
      <Rows
        title="Calls inside it"
        rows={receipt.calls}
        columns={{
          Call: ({ depth, name }) => <code style={{ marginLeft: `${Math.min(depth - 1, 8) * 1.25}em` }}>↳ {name}</code>,
          Outcome: (call) => <CallOutcome {...call} />,
          'On behalf of': ({ origin, root }) => (root ? <Badge tone="warn">Root</Badge> : <Account address={origin} />),
        }}
      />
      <Rows
        title="Events"
        rows={receipt.events}
        columns={{ Event: ({ name }) => <code>{name}</code>, Arguments: ({ args }) => <Json value={args} /> }}
      />
    </div>
  )
}

export function ReceiptView({ id }: { id: string }) {
  const renewal = { isSettled: ({ receipt }: { receipt: Receipt | null }) => !!receipt?.block.finalized }
  const whole = useQuery(RECEIPT, { id }, renewal)
  const lacksHash = whole.error?.code === 'HASHER_UNSUPPORTED'
  const rest = useQuery(lacksHash ? RECEIPT.replace('id hash', 'id') : null, { id }, renewal)
  const reading = lacksHash ? rest : whole
  const receipt = reading.data?.receipt
  return (
    <Page
      title={`Extrinsic ${receipt?.id ?? shortened(id)}`}
      above={receipt && <BlockLink height={receipt.block.height} />}
    >
      <Answer of={reading}>
        {() =>
          receipt ? <Details receipt={receipt} /> : <Empty>No block of the best chain holds this extrinsic.</Empty>
        }
      </Answer>
    </Page>
  )
}
