import type { Hex } from '../../chain/chain'
import { distinct } from '../../chronicle/lists'
import { type Destination, destination, payeeOf } from './destination'
import { stashFinder } from './ledgers'
import type { StakingScene } from './vocabulary'

export interface Payment {
  stash: Hex
  /** Among the block's steps. */
  position: number
  /** The extrinsic, where its place among that one's calls is not known. */
  somewhereIn: number | null
  /** Where the event names it. */
  destination?: Destination
}

/** A call that set a stash's payee or controller. Null stands for what cannot be known. */
interface Setting<Value> {
  stash: Hex | null
  position: number
  extrinsic: number | null
  value: Value | null
}

/** Where each payment went, by the settings of its own moment: a call later in the block must not count. */
export async function findPayees(scene: StakingScene, payments: Payment[]) {
  const unnamed = payments.filter((payment) => !payment.destination)
  const settings = unnamed.length > 0 ? await payeeSettings(scene) : []
  const destinationAt = await timeline(scene, 'Staking.Payee', unnamed, settings, destination)
  const destinations = payments.map((payment) => payment.destination ?? destinationAt(payment))

  const toController = payments.filter((_, index) => destinations[index]?.kind === 'CONTROLLER')
  const controllerAt = await timeline(
    scene,
    'Staking.Bonded',
    toController,
    controllerSettings(scene),
    (key: Hex) => key,
  )
  return payments.map((payment, index) => {
    const to = destinations[index]
    const controller = to?.kind === 'CONTROLLER' ? controllerAt(payment) : null
    return { destination: to?.kind ?? null, payee: payeeOf(to, payment.stash, controller) }
  })
}

async function payeeSettings(scene: StakingScene): Promise<Setting<Destination>[]> {
  const calls = scene.steps('Staking.bond', 'Staking.set_payee')
  const controllers = scene.steps('Staking.set_payee').map(({ origin }) => origin)
  const stashOf = await stashFinder(scene, controllers)
  return calls.map(({ name, origin, position, extrinsic, args }) => ({
    stash: name === 'Staking.bond' ? origin : stashOf(origin),
    position,
    extrinsic,
    value: args.payee,
  }))
}

function controllerSettings(scene: StakingScene): Setting<Hex>[] {
  return scene.steps('Staking.bond', 'Staking.set_controller').map(({ origin, position, extrinsic, args }) => ({
    stash: origin,
    position,
    extrinsic,
    value: args.controller === undefined ? origin : args.controller,
  }))
}

/** A map's value for a stash at a place within the block. */
async function timeline<Value>(
  scene: StakingScene,
  item: string,
  payments: Payment[],
  settings: Setting<Value>[],
  parse: (stored: never) => Value,
) {
  const stashes = distinct(payments.map(({ stash }) => stash))
  const [before, after] = await Promise.all(
    [scene.before, scene.after].map((at) => at.lookUp<Hex, never>(item, stashes)),
  )
  return ({ stash, position, somewhereIn }: Payment): Value | null => {
    const own = settings.filter((setting) => setting.stash === stash)
    if (own.some(({ extrinsic }) => extrinsic === somewhereIn)) return null
    const last = own.findLast((setting) => setting.position < position)
    if (last) return last.value
    const [first, final] = [before, after].map((values) => (values.get(stash) ? parse(values.get(stash)!) : null))
    // A change with no call in sight may have come before the payment or after it.
    const isExplained = own.length > 0 || after.get(stash) === undefined
    return isExplained || JSON.stringify(first) === JSON.stringify(final) ? first : null
  }
}
