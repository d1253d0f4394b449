import type { Hex } from '../../chain/chain'
import type { Nominations } from '../../types/v100'
import type { Fields } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import { amount } from '../../chronicle/values'
import { payeeOf } from './destination'
import { bondsOf, stashFinder } from './ledgers'
import { poolStash } from './pool-stash'
import { refreshStakers } from './stakers'
import type { StakingScene, StakingStep } from './vocabulary'

type Movement = Omit<Fields<'StakeMovement'>, 'stash'> & { stash: Hex | null }
type Move = (step: { position: number; extrinsic: number | null }, movement: Movement) => void

const EVENTS = { 'Staking.Bonded': 'BOND', 'Staking.Unbonded': 'UNBOND', 'Staking.Withdrawn': 'WITHDRAW' } as const

/** Calls that move stake, each with the event that later runtimes report it by. */
const SILENT_CALLS = {
  'Staking.bond': ['BOND', 'Staking.Bonded'],
  'Staking.bond_extra': ['BOND', 'Staking.Bonded'],
  'Staking.rebond': ['REBOND', 'Staking.Bonded'],
  'Staking.unbond': ['UNBOND', 'Staking.Unbonded'],
  'Staking.withdraw_unbonded': ['WITHDRAW', 'Staking.Withdrawn'],
} as const

const BY_STASH = ['Staking.bond', 'Staking.bond_extra', 'Staking.set_controller'] as const
const BY_CONTROLLER = [
  'Staking.rebond',
  'Staking.unbond',
  'Staking.withdraw_unbonded',
  'Staking.validate',
  'Staking.nominate',
  'Staking.chill',
  'Staking.set_payee',
] as const

type OwnCall = StakingStep<(typeof BY_STASH | typeof BY_CONTROLLER)[number]>

/** What stakers did with their stake, and how each of them stands afterwards. */
export async function readMovements(scene: StakingScene): Promise<void> {
  const calls = scene.steps(...BY_STASH, ...BY_CONTROLLER)
  const named = scene.mentions('Staking.update_payee', 'Staking.deprecate_controller_batch')
  const controllers = named.flatMap(({ args }) => ('controller' in args ? [args.controller] : args.controllers))
  const stashOf = await stashFinder(scene, [
    ...scene.steps(...BY_CONTROLLER).map((call) => call.origin),
    ...controllers,
  ])
  const stashes = new Map(
    calls.map((call) => [call, BY_STASH.some((name) => name === call.name) ? call.origin : stashOf(call.origin)]),
  )

  const touched = [...stashes.values(), ...controllers.map(stashOf)]
  const move: Move = (step, { stash, ...fields }) => {
    touched.push(stash)
    const place = { ...scene.now, extrinsic: scene.extrinsicOf(step) }
    scene.add('StakeMovement', scene.id(step.position), { ...place, ...fields, stash: scene.address(stash) })
  }
  await moveAmounts(scene, stashes, move)
  await moveRoles(scene, stashes, move)
  await refreshStakers(scene, distinct(touched))
}

async function moveAmounts(scene: StakingScene, stashes: Map<OwnCall, Hex | null>, move: Move): Promise<void> {
  const calls = scene.steps(...(Object.keys(SILENT_CALLS) as (keyof typeof SILENT_CALLS)[]))
  const events = scene.steps('Staking.Bonded', 'Staking.Unbonded', 'Staking.Withdrawn')
  const bonding = calls.filter(({ name }) => SILENT_CALLS[name][1] === 'Staking.Bonded')
  for (const event of events) {
    const isCause = (call: OwnCall) =>
      call.extrinsic === event.extrinsic && (stashes.get(call) ?? event.args.stash) === event.args.stash
    const index = event.name === 'Staking.Bonded' ? bonding.findIndex(isCause) : -1
    const [cause] = index < 0 ? [] : bonding.splice(index, 1)
    move(event, { kind: cause?.name === 'Staking.rebond' ? 'REBOND' : EVENTS[event.name], ...event.args })
  }

  const silent = calls.filter((call) =>
    call.name === 'Staking.rebond' ? bonding.includes(call) : !scene.hasEvent(SILENT_CALLS[call.name][1]),
  )
  const moved = distinct(silent.map((call) => stashes.get(call)))
  const [before, after] = await Promise.all([bondsOf(scene.before, moved), bondsOf(scene.after, moved)])
  for (const call of silent) {
    const stash = stashes.get(call) ?? null
    const [kind] = SILENT_CALLS[call.name]
    const [first, last] = [before, after].map((bonds) => (stash === null ? null : bonds.get(stash)!.ledger))
    // The ledger's difference is this call's only where nothing else in the block moved the stash.
    const isAlone =
      calls.filter((other) => stashes.get(other) === stash).length === 1 &&
      !scene.steps('Staking.Rewarded').some(({ args }) => args.stash === stash) &&
      scene.steps('Staking.EraRewarded', 'Staking.Slashed').length === 0
    const field = kind === 'WITHDRAW' ? 'total' : 'active'
    const change =
      first !== null && last !== null && isAlone ? amount(last?.[field] ?? 0) - amount(first?.[field] ?? 0) : null
    if (change !== 0n) move(call, { kind, stash, amount: change !== null && change < 0n ? -change : change })
  }
}

async function moveRoles(scene: StakingScene, stashes: Map<OwnCall, Hex | null>, move: Move): Promise<void> {
  const addresses = (keys: Hex[]) => keys.map((key) => scene.address(key))
  for (const step of scene.steps('Staking.Chilled')) move(step, { kind: 'CHILL', stash: step.args.stash })
  for (const step of scene.steps('Staking.Kicked')) {
    move(step, { kind: 'KICK', stash: step.args.nominator, targets: addresses([step.args.stash]) })
  }
  for (const step of scene.steps('Staking.ValidatorPrefsSet')) {
    move(step, { kind: 'VALIDATE', stash: step.args.stash, commission: step.args.prefs })
  }
  for (const step of scene.steps('NominationPools.nominate')) {
    move(step, {
      kind: 'NOMINATE',
      stash: poolStash(scene, step.args.poolId),
      targets: addresses(step.args.validators),
    })
  }
  for (const [call, stash] of stashes) {
    if (call.name === 'Staking.chill' && !scene.hasEvent('Staking.Chilled')) {
      move(call, { kind: 'CHILL', stash })
    } else if (call.name === 'Staking.validate' && !scene.hasEvent('Staking.ValidatorPrefsSet')) {
      move(call, { kind: 'VALIDATE', stash, commission: call.args.prefs })
    } else if (call.name === 'Staking.set_payee') {
      const payee = scene.address(payeeOf(call.args.payee, stash, call.origin))
      move(call, { kind: 'SET_PAYEE', stash, destination: call.args.payee.kind, payee })
    } else if (call.name === 'Staking.nominate') {
      let targets: Hex[] | undefined = distinct(call.args.targets)
      if (call.args.targets.includes(null)) {
        targets =
          stash === null ? undefined : (await scene.after.get<Nominations>('Staking.Nominators', stash))?.targets
      }
      move(call, { kind: 'NOMINATE', stash, targets: targets && addresses(targets) })
    }
  }
}
