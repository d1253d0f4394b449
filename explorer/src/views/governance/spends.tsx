import { Amount, count, Json, Label } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Facts, Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { NamedLink, periodNamed, spendNamed } from './names'
import { momentOf, under, type Dated, type ListProps } from './pages'

interface Spend extends Dated, Record<'amount' | 'proposer' | 'beneficiary', string | null> {
  id: string
  kind: 'PROPOSAL' | 'ASSET'
  status: string
  asset: unknown
  location: unknown
  endHeight: number | null
}

const FIELDS = 'id kind status amount asset location proposer beneficiary height time endHeight'

/** An asset that has a name need not be the chain's token, and its decimals are not known. */
function Sum({ amount, asset }: Spend) {
  if (asset === null || amount === null) return <Amount value={amount} />
  return (
    <>
      {count(amount)} <small className="muted">of its asset’s smallest unit</small>
    </>
  )
}

const Beneficiary = ({ beneficiary, location }: Spend) =>
  beneficiary ? <Account address={beneficiary} /> : <Json value={location} />

export function Spends({ where, empty }: ListProps) {
  return (
    <Entities<Spend>
      title="Spends"
      of="Spend.spends"
      where={where}
      orderBy="height_DESC_NULLS_LAST, index_DESC, id_ASC"
      select={FIELDS}
      empty={empty}
      columns={{
        Spend: (spend) => <NamedLink to={spendNamed(spend)} />,
        Status: ({ status }) => <Label value={status} />,
        'Amount #': Sum,
        Beneficiary,
        Block: ({ height }) => <BlockLink height={height} />,
        Ended: ({ endHeight }) => <BlockLink height={endHeight} />,
      }}
    />
  )
}

function Details(spend: Spend) {
  const { proposer, asset, location, endHeight } = spend
  const isPaidByPeriod = spend.kind === 'PROPOSAL' && spend.status === 'PAID' && endHeight !== null
  return (
    <>
      <Stats of={{ Status: <Label value={spend.status} />, Amount: <Sum {...spend} /> }} />
      <Panel title="Spend">
        <Facts
          of={{
            Beneficiary: spend.beneficiary && <Account address={spend.beneficiary} />,
            Location: location !== null && <Json value={location} isOpen />,
            Asset: asset !== null && <Json value={asset} isOpen />,
            Proposer: proposer && <Account address={proposer} />,
            Began: momentOf(spend),
            Ended: endHeight !== null && <BlockLink height={endHeight} />,
            'Paid in': isPaidByPeriod && <NamedLink to={periodNamed({ height: endHeight })} />,
          }}
        />
      </Panel>
    </>
  )
}

export const SPEND: Kind<Spend> = {
  noun: 'Spend',
  above: under('Treasury'),
  query: `query Spend($id: String!) { found: spendById(id: $id) { ${FIELDS} } }`,
  idOf: (typed) => typed.toUpperCase(),
  named: spendNamed,
  Details,
}
