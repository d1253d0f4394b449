import type { BlockRef } from 'metasave-indexer/client'
import { CHANGE, type Change } from '../data/selections'
import { useQuery } from '../data/use-query'
import { changeColumns } from '../parts/changes'
import { Amount, Badge, count, Json, Outcome, Time } from '../parts/figures'
import { Account, BlockLink, shortened } from '../parts/links'
import { Entities } from '../parts/listing'
import { Facts, Page, Panel } from '../parts/page'
import { Answer, Empty } from '../parts/states'
import { Table, type Columns } from '../parts/table'
import { Finality } from './blocks'

const MOST_ROWS = 200

const RECEIPT = `query Receipt($id: String!) { receipt(id: $id) {
  id hash call args signer success fee feeAsset assetFee weight error { pallet name docs } block { height time finalized }
  events { name args } changes ${CHANGE}
} }`

interface Receipt {
  id: string
  hash?: string
  call: string
  args: unknown
  signer: string | null
  success: boolean
  fee: string | null
  feeAsset: unknown
  assetFee: string | null
  weight: string | null
  error: { pallet: string | null; name: string; docs: string | null } | null
  block: BlockRef
  events: { name: string; args: unknown }[]
  changes: Change[]
}

interface Call {
  depth: number
  name: string
  origin: string | null
  root: boolean
  success: boolean | null
  error: string | null
}

function Rows<Row>({ title, rows, columns }: { title: string; rows: Row[]; columns: Columns<Row> }) {
  if (rows.length === 0) return null
  const aside = rows.length > MOST_ROWS && (
    <span className="muted">{`The first ${MOST_ROWS} of ${count(rows.length)}`}</span>
  )
  return (
    <Panel title={title} aside={aside}>
      <Table label={title} rows={rows.slice(0, MOST_ROWS)} columns={columns} />
    </Panel>
  )
}

function Details({ receipt }: { receipt: Receipt }) {
  const { block, error } = receipt
  const { Key, Change, Game, Of, By } = changeColumns()
  return (
    <div className="stack">
      <Panel title="Receipt">
        <Facts
          of={{
            Call: <code>{receipt.call}</code>,
            Outcome: (
              <>
                <Outcome
                  success={receipt.success}
                  error={error && [error.pallet, error.name].filter(Boolean).join('.')}
                />{' '}
                {error?.docs}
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
      <Rows title="Changes" rows={receipt.changes} columns={{ Key, Change, Game, Of, By }} />
      <Entities<Call>
        title="Calls inside it"
        of="Call.calls"
        where={{ height_eq: block.height, extrinsicIndex_eq: Number(receipt.id.split('-')[1]), depth_gt: 0 }}
        orderBy="position_ASC"
        select="depth name origin root success error"
        empty={null}
        columns={{
          Call: ({ depth, name }) => <code style={{ marginLeft: `${Math.min(depth - 1, 8) * 1.25}em` }}>↳ {name}</code>,
          Outcome: ({ success, error }) => <Outcome success={success} error={error ?? 'No effect'} />,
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
