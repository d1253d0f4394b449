import { Amount, Badge, Count, Label, None } from '../../parts/figures'
import { Account } from '../../parts/links'
import { Entities } from '../../parts/listing'
import { Payee, type PaidTo } from './payee'

export interface Staker extends PaidTo {
  id: string
  controller: string | null
  role: string | null
  active: string | null
  total: string | null
  unlocking: { era: number; amount: string }[] | null
  commission: number | null
  targets: string[] | null
}

export const Role = ({ staker }: { staker: Pick<Staker, 'role'> | null }) =>
  !staker ? <Badge>Not bonded</Badge> : staker.role ? <Label value={staker.role} /> : <None />

export function Stakers({ where, ...shown }: { title: string; where?: object; empty: string }) {
  return (
    <Entities<Staker>
      {...shown}
      of="Staker.stakers"
      where={where}
      orderBy="active_DESC_NULLS_LAST, id_ASC"
      select="id role active total targets destination payee"
      columns={{
        Staker: ({ id }) => <Account address={id} />,
        Role: (staker) => <Role staker={staker} />,
        'Active #': ({ active }) => <Amount value={active} />,
        'Bonded #': ({ total }) => <Amount value={total} />,
        'Nominates #': ({ targets }) => <Count value={targets?.length ?? null} />,
        'Rewards go to': Payee,
      }}
    />
  )
}
