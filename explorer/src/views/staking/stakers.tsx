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

export function Stakers() {
  return (
    <Entities<Staker>
      title="Stakers"
      of="Staker.stakers"
      orderBy="active_DESC_NULLS_LAST, id_ASC"
      select="id role active total targets destination payee"
      empty="No account is bonded."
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
