import { Prose } from '../../parts/declaration'
import { Amount, Label } from '../../parts/figures'
import { Account, BlockLink } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Facts, Panel, Stats } from '../../parts/page'
import type { Kind } from '../../parts/thing-page'
import { bountyNamed, NamedLink } from './names'
import { momentOf, under, type Dated, type ListProps } from './pages'

type Text = 'description' | 'value' | 'fee' | 'payout' | 'proposer' | 'curator' | 'beneficiary'

interface Bounty extends Dated, Record<Text, string | null> {
  id: string
  index: number
  parent: number | null
  status: string
  endHeight: number | null
}

const FIELDS = 'id index parent status description value fee payout proposer curator beneficiary height time endHeight'

/** A description may be many kilobytes long. */
export const openingOf = (description: string | null) => description?.replace(/^(.{100}).+/su, '$1…') ?? null

export function Bounties({ where, ...shown }: ListProps & { title: string }) {
  return (
    <Entities<Bounty>
      {...shown}
      of="Bounty.bounties"
      where={where}
      orderBy="height_DESC_NULLS_LAST, index_DESC, id_ASC"
      select={FIELDS}
      columns={{
        Bounty: (bounty) => <NamedLink to={bountyNamed(bounty)} />,
        Status: ({ status }) => <Label value={status} />,
        'Value #': ({ value }) => <Amount value={value} />,
        For: ({ description }) => <Prose text={openingOf(description)} />,
        Curator: ({ curator }) => <Account address={curator} />,
        Block: ({ height }) => <BlockLink height={height} />,
      }}
    />
  )
}

function Details(bounty: Bounty) {
  const { parent, fee, payout, proposer, curator, beneficiary, endHeight } = bounty
  return (
    <>
      <Stats
        of={{
          Status: <Label value={bounty.status} />,
          Value: <Amount value={bounty.value} />,
          'Curator’s fee': fee && <Amount value={fee} />,
          'Paid out': payout && <Amount value={payout} />,
        }}
      />
      <Panel title="Bounty">
        <Facts
          of={{
            For: <Prose text={bounty.description} />,
            'Part of': parent !== null && <NamedLink to={bountyNamed({ id: String(parent) })} />,
            Proposer: proposer && <Account address={proposer} />,
            Curator: curator && <Account address={curator} />,
            Beneficiary: beneficiary && <Account address={beneficiary} />,
            Began: momentOf(bounty),
            Ended: endHeight !== null && <BlockLink height={endHeight} />,
          }}
        />
      </Panel>
      {parent === null && <Bounties title="Child bounties" where={{ parent_eq: bounty.index }} empty={null} />}
    </>
  )
}

export const BOUNTY: Kind<Bounty> = {
  noun: 'Bounty',
  above: under('Bounties'),
  query: `query Bounty($id: String!) { found: bountyById(id: $id) { ${FIELDS} } }`,
  named: bountyNamed,
  Details,
}
