import { Accounts } from '../../parts/accounts'
import { Amount, Percent } from '../../parts/figures'
import { Account, Validator } from '../../parts/links'
import { Facts, Panel } from '../../parts/page'
import { Payee } from './payee'
import type { Staker } from './stakers'

export function Bond({ staker }: { staker: Staker }) {
  const { id, total, unlocking, controller, commission, targets } = staker
  return (
    <Panel title="Bond">
      <Facts
        of={{
          Bonded: <Amount value={total} />,
          Unbonding: unlocking?.length
            ? unlocking.map(({ era, amount }, place) => (
                <p key={place}>
                  <Amount value={amount} />, free from era {era}
                </p>
              ))
            : null,
          Nominates: targets && <Accounts of={targets} as={Validator} />,
          Commission: commission !== null && <Percent perbill={commission} />,
          'Rewards go to': <Payee {...staker} />,
          Controller: controller !== id && <Account address={controller} />,
        }}
      />
    </Panel>
  )
}
