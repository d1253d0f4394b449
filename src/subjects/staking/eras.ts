import type { Hex } from '../../chain/chain'
import type { Fields } from '../../chronicle/entities'
import { COUNT } from '../../chronicle/forms'
import { integer } from '../../chronicle/values'
import { type EraClock, readEraClock } from './era-clock'
import { readEraPayout } from './era-payout'
import { electEra, settleEra } from './validator-eras'
import type { StakingScene } from './vocabulary'

const SIGNS = [
  'Session.NewSession',
  'Staking.SessionRotated',
  'Staking.StakersElected',
  'Staking.EraPaid',
  'Staking.EraRewarded',
] as const

/** Sessions, and each era's election, start and end. */
export async function readEras(scene: StakingScene): Promise<void> {
  if (scene.steps(...SIGNS).length === 0 && !scene.isSnapshot) return
  const [before, after] = await Promise.all([readEraClock(scene.before), readEraClock(scene.after)])
  const [paid] = scene.steps('Staking.EraPaid')
  const active = after.active ?? (paid ? paid.args.era + 1 : null)
  const ended = paid?.args.era ?? (active !== null && active !== before.active ? before.active : null)

  await readSessions(scene, active)
  if (ended !== null) await endEra(scene, ended)
  if (active !== null && (ended !== null || (await beginsFirstEra(scene, active)))) {
    putEra(scene, active, { startHeight: scene.height, startTime: scene.time })
  }
  await takeElections(scene, before, after)
}

/** At genesis, or with the first session that a chain's staking runs. */
async function beginsFirstEra({ height, before }: StakingScene, active: number): Promise<boolean> {
  if (active > 0) return false
  return height === 0 || (before.has('Staking.ActiveEra') && (await before.get('Staking.ActiveEra')) === undefined)
}

async function endEra(scene: StakingScene, era: number): Promise<void> {
  const [paid] = scene.steps('Staking.EraPaid', 'Staking.EraRewarded')
  const { shared, ...payout } = await readEraPayout(scene, era, paid?.args.validatorPayout)
  putEra(scene, era, {
    endHeight: scene.height - 1,
    endTime: scene.time,
    ...payout,
    remainder: paid?.args.remainder,
  })
  await settleEra(scene, era, shared)
}

async function takeElections(scene: StakingScene, before: EraClock, after: EraClock): Promise<void> {
  const elected = lastElected(scene, after)
  if (elected === null || after.planned === null) return
  const depth = await readHistoryDepth(scene)
  if (scene.isSnapshot) {
    // One era at a time: those of a large chain hold some 20,000 nominations each.
    const oldest = depth === null ? await oldestKept(scene, elected) : Math.max(0, after.planned - depth)
    for (let era = oldest; era <= elected; era++) await takeEra(scene, era, after.active)
  } else if (elected !== lastElected(scene, before) && (await electEra(scene, elected, false))) {
    await putStartSession(scene, elected)
  }
  if (depth !== null && (scene.followsGap || after.planned !== before.planned))
    expireBelow(scene, after.planned - depth)
}

/** Where the depth of history is not known. The first runtimes kept none, and the later ones each ended era's payout. */
async function oldestKept({ after }: StakingScene, elected: number): Promise<number> {
  const ended = (await after.entries('Staking.ErasValidatorReward')) ?? []
  const oldest = after.has('Staking.ErasValidatorReward') ? Math.max(0, elected - 1) : elected
  return ended.reduce((least, [[era]]) => Math.min(least, era), oldest)
}

/** An Asset Hub elects over many blocks, so an era's exposures are whole only once it begins. */
function lastElected(scene: StakingScene, clock: EraClock): number | null {
  return scene.after.has('Staking.ElectableStashes') ? clock.active : clock.planned
}

async function readSessions(scene: StakingScene, era: number | null): Promise<void> {
  const [began] = scene.steps('Session.NewSession')
  if (!began && !scene.isSnapshot) return
  const [index, validators] = await Promise.all([
    began ? began.args.index : scene.after.get<number>('Session.CurrentIndex'),
    scene.after.get<Hex[]>('Session.Validators'),
  ])
  if (index === null || index === undefined) return
  scene.put('Session', `${index}`, {
    index: integer(index),
    // The sessions of an Asset Hub are its collators', and have nothing to do with the eras that it keeps.
    era: scene.after.has('Staking.ElectableStashes') ? null : era,
    startHeight: began ? scene.height : scene.origin.height,
    startTime: began ? scene.time : undefined,
    validators: validators?.map((validator) => scene.address(validator)) ?? null,
  })
}

async function takeEra(scene: StakingScene, era: number, active: number | null): Promise<void> {
  if (!(await electEra(scene, era, true))) return
  await putStartSession(scene, era)
  if (active === null || era >= active) return
  const { shared, ...payout } = await readEraPayout(scene, era)
  putEra(scene, era, payout)
  await settleEra(scene, era, shared)
}

async function putStartSession(scene: StakingScene, era: number): Promise<void> {
  const session = scene.after.has('Staking.ErasStartSessionIndex')
    ? await scene.after.get<number>('Staking.ErasStartSessionIndex', era)
    : (await scene.after.get<[number, number][]>('Staking.BondedEras'))?.find(([bonded]) => bonded === era)?.[1]
  if (session !== null && session !== undefined) putEra(scene, era, { startSession: integer(session) })
}

/** A constant today, and once a storage item. */
async function readHistoryDepth(scene: StakingScene): Promise<number | null> {
  return scene.constant('Staking.HistoryDepth', COUNT) ?? (await scene.after.get('Staking.HistoryDepth')) ?? null
}

function expireBelow(scene: StakingScene, oldest: number): void {
  if (oldest <= 0) return
  scene.revise(async (tables) => {
    for (const era of await tables.find('Era', { expired: false })) {
      if (era.index < oldest) tables.update('Era', era, { expired: true })
    }
  })
}

function putEra(scene: StakingScene, era: number, fields: Fields<'Era'>): void {
  scene.put('Era', `${era}`, fields, { index: era, expired: false })
}
