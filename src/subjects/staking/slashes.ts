import type { Hex } from '../../chain/chain'
import type { Fields, Row } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import { readEraClock } from './era-clock'
import { readUnapplied, slashDelay, type Unapplied } from './unapplied-slashes'
import type { StakingScene } from './vocabulary'

const SIGNS = [
  'Staking.Slashed',
  'Staking.SlashReported',
  'Staking.SlashComputed',
  'Staking.SlashCancelled',
  'Staking.cancel_deferred_slash',
  'Staking.EraPaid',
  'Staking.EraRewarded',
  'Offences.Offence',
] as const

interface Queue {
  era: number | null
  slashes: Unapplied[] | null
}

/** Slashes as they are taken, and those that wait. */
export async function readSlashes(scene: StakingScene): Promise<void> {
  if (scene.mentions(...SIGNS).length === 0 && !scene.isSnapshot) return
  const [before, after] = await Promise.all(
    [scene.before, scene.after].map(async (storage): Promise<Queue> => {
      const { active } = await readEraClock(storage)
      return { era: active, slashes: await readUnapplied(scene, storage, active) }
    }),
  )
  addSlashes(scene, after.slashes && before.slashes ? without(before.slashes, after.slashes) : [])
  if (after.slashes) followQueue(scene, before, { ...after, slashes: after.slashes })
}

/** The runtime slashes a validator and then its nominators, so the last one named is the first to be suspected. */
function addSlashes(scene: StakingScene, due: Unapplied[]): void {
  let named: Hex | null = null
  let isImmediate = false
  for (const step of scene.steps('Staking.SlashReported', 'Staking.Slashed')) {
    if (step.name === 'Staking.SlashReported') {
      named = step.args.validator
      isImmediate = slashDelay(scene) === 0
      continue
    }
    const { staker, amount } = step.args
    const suspects = distinct(
      due.filter((slash) => [slash.validator, ...slash.nominators].includes(staker)).map((slash) => slash.validator),
    )
    if (suspects.includes(staker)) named = staker
    const isNamed = isImmediate || (named !== null && suspects.includes(named))
    const validator = isNamed ? named : suspects.length === 1 ? suspects[0] : null
    scene.add('Slash', scene.id(step.event!), {
      ...scene.now,
      staker: scene.address(staker),
      amount,
      validator: scene.address(validator),
    })
  }
}

/** Makes the pending rows equal to what waits in storage. */
function followQueue(scene: StakingScene, before: Queue, after: Queue & { slashes: Unapplied[] }): void {
  const { height } = scene
  const earlier = before.slashes?.map((slash) => rowOf(scene, slash))
  const fresh = before.slashes ? without(after.slashes, before.slashes) : []
  const waiting = after.slashes.map((slash, index) => ({
    id: scene.id(index),
    fields: { ...rowOf(scene, slash), ...(fresh.includes(slash) ? reportOf(scene, slash) : {}) },
  }))
  const isCancelling = scene.mentions('Staking.SlashCancelled', 'Staking.cancel_deferred_slash').length > 0
  const wasSlashed = scene.steps('Staking.Slashed').length > 0

  const fateOf = (row: Row<'DeferredSlash'>): Fields<'DeferredSlash'> => {
    const isDueIn = ({ era }: Queue) => (typeof row.dueEra === 'number' && era !== null ? row.dueEra <= era : null)
    if (earlier?.some((other) => isSame(row, other))) {
      const isApplied = wasSlashed || !isCancelling
      return { status: isApplied && (isDueIn(after) ?? true) ? 'APPLIED' : 'CANCELLED', endHeight: height }
    }
    // It left storage in a block that we could not read, or by a call out of sight.
    return { status: isDueIn(before) === false ? 'CANCELLED' : null }
  }
  scene.revise(async (tables) => {
    const unmatched = [...waiting]
    for (const row of await tables.find('DeferredSlash', { status: 'PENDING' })) {
      const index = unmatched.findIndex(({ fields }) => isSame(row, fields))
      if (index >= 0) unmatched.splice(index, 1)
      else tables.update('DeferredSlash', row, fateOf(row))
    }
    for (const { id, fields } of unmatched) tables.add('DeferredSlash', id, { ...fields, status: 'PENDING' })
  })
}

function rowOf(scene: StakingScene, { validator, own, nominatorsAmount, dueEra, fraction }: Unapplied) {
  return { validator: scene.address(validator), ownAmount: own, nominatorsAmount, dueEra, fraction }
}

function reportOf(scene: StakingScene, slash: Unapplied): Fields<'DeferredSlash'> {
  const computed = scene.steps('Staking.SlashComputed').find(({ args }) => args.offender === slash.validator)
  const reports = scene.steps('Staking.SlashReported').filter(({ args }) => args.validator === slash.validator)
  if (reports.length !== 1) return { ...scene.now, offenceEra: computed?.args.offenceEra }
  return { ...scene.now, offenceEra: reports[0].args.slashEra, fraction: reports[0].args.fraction }
}

function isSame(one: Fields<'DeferredSlash'>, other: Fields<'DeferredSlash'>): boolean {
  return (['validator', 'ownAmount', 'nominatorsAmount'] as const).every((field) => one[field] === other[field])
}

function without(slashes: Unapplied[], others: Unapplied[]): Unapplied[] {
  const signature = (slash: Unapplied) => `${slash.validator} ${slash.own} ${slash.nominatorsAmount} ${slash.dueEra}`
  const rest = others.map(signature)
  return slashes.filter((slash) => {
    const index = rest.indexOf(signature(slash))
    if (index >= 0) rest.splice(index, 1)
    return index < 0
  })
}
