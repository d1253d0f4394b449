import type { Decoded } from '../../decode/block'
import type { Fields, Row } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import type { Tables } from '../../chronicle/tables'
import { integer } from '../../chronicle/values'
import { putProposed } from './preimages'
import { describe, heightsOf, ongoing, type Status, statusOf, storedTally, trackOf } from './referendum-info'
import { referendumId, type System, systemOf, SYSTEMS, taskOf } from './systems'
import { isSameTally, type Tally, tallyOf, UNKNOWN_TALLY } from './tally'
import { type GovernanceScene, type GovernanceStep, isOpenGov } from './vocabulary'

const STEPS = {
  'Democracy.Started': 'SUBMITTED',
  'Democracy.Passed': 'APPROVED',
  'Democracy.NotPassed': 'REJECTED',
  'Democracy.Cancelled': 'CANCELLED',
  'Referenda.Submitted': 'SUBMITTED',
  'Referenda.DecisionDepositPlaced': 'DEPOSIT_PLACED',
  'Referenda.DecisionStarted': 'DECISION_STARTED',
  'Referenda.ConfirmStarted': 'CONFIRM_STARTED',
  'Referenda.ConfirmAborted': 'CONFIRM_ABORTED',
  'Referenda.Confirmed': 'APPROVED',
  'Referenda.Approved': 'APPROVED',
  'Referenda.Rejected': 'REJECTED',
  'Referenda.TimedOut': 'TIMED_OUT',
  'Referenda.Cancelled': 'CANCELLED',
  'Referenda.Killed': 'KILLED',
} as const

const ENDS: Status[] = ['APPROVED', 'REJECTED', 'TIMED_OUT', 'CANCELLED', 'KILLED']
/** Sorts after the block's events. */
const END_OF_BLOCK = 999_999

type Milestone = GovernanceStep<keyof typeof STEPS>

/** Each referendum that the block moved, by an event of its own or by a vote. `voted` are those with a new tally. */
export async function followReferenda(scene: GovernanceScene, system: System, voted: number[]): Promise<void> {
  const milestones = milestonesOf(scene, system)
  const indices = distinct([...milestones.map(({ args }) => args.index), ...voted])
  const infos = await scene.after.lookUp<number, Decoded>(SYSTEMS[system].referenda, indices)
  for (const [index, info] of infos) {
    const own = milestones.filter(({ args }) => args.index === index)
    if (own.length > 0) await passMilestones(scene, system, index, own, ongoing(info), voted.includes(index))
    else if (info === null || ongoing(info)) moveTally(scene, system, index, ongoing(info))
  }
}

/** Whether a referendum ended earlier in this block. */
export function hasJustEnded(scene: GovernanceScene, system: System, index: number, position: number): boolean {
  return milestonesOf(scene, system).some(
    (step) => step.args.index === index && isEnd(step) && step.position < position,
  )
}

function milestonesOf(scene: GovernanceScene, system: System): Milestone[] {
  return scene.steps(...(Object.keys(STEPS) as (keyof typeof STEPS)[])).filter((step) => systemOf(step) === system)
}

function isEnd({ name }: Milestone): boolean {
  return ENDS.some((status) => status === STEPS[name])
}

async function passMilestones(
  scene: GovernanceScene,
  system: System,
  index: number,
  milestones: Milestone[],
  running: Decoded,
  wasVotedOn: boolean,
): Promise<void> {
  const id = referendumId(system, index)
  const initial = { system, index, status: 'ONGOING' } as const
  const ends = milestones.filter(isEnd)
  let tally: Tally | undefined = running ? storedTally(running) : UNKNOWN_TALLY
  if (ends.length > 0) {
    const reported = ends.flatMap(({ args }) => ('tally' in args ? [args.tally] : [])).at(0)
    // Democracy forgets the tally as it ends. The last one stored is it, unless this block moved it first.
    tally = reported ?? (wasVotedOn && milestones.at(-1)!.name === 'Democracy.Cancelled' ? UNKNOWN_TALLY : undefined)
    const status = STEPS[ends[0].name] as Status
    const task = status === 'APPROVED' ? taskOf(system, index) : null
    const end = { endHeight: scene.height, endPosition: ends[0].position, endTime: scene.time }
    scene.put('Referendum', id, { status, task, ...end }, initial)
  }
  scene.put('Referendum', id, { ...tally, ...(await startOf(scene, system, milestones, running)) }, initial)

  const steps = milestones.filter((step) => !ends.includes(step) || step === ends[0])
  scene.revise(async (tables) => {
    const referendum = (await tables.get('Referendum', id))!
    for (const step of steps) addStep(scene, tables, referendum, STEPS[step.name], step.event!)
  })
}

async function startOf(scene: GovernanceScene, system: System, milestones: Milestone[], running: Decoded) {
  const start = milestones.find(({ name }) => STEPS[name] === 'SUBMITTED')
  if (!start) return {}
  let details: Fields<'Referendum'> = {}
  if (running) details = await describe(scene, system, running)
  else if (start.name === 'Democracy.Started') details = { threshold: start.args.threshold }
  else if (start.name === 'Referenda.Submitted') {
    details = { ...trackOf(scene, start.args.track), preimage: await putProposed(scene, start.args.proposal) }
  }
  return { ...scene.now, ...details }
}

function moveTally(scene: GovernanceScene, system: System, index: number, running: Decoded): void {
  const tally = running ? storedTally(running) : UNKNOWN_TALLY
  scene.revise(async (tables) => {
    const referendum = await tables.get('Referendum', referendumId(system, index))
    if (referendum?.status !== 'ONGOING' || isSameTally(tallyOf(referendum), tally)) return
    tables.update('Referendum', referendum, tally)
    if (running) addStep(scene, tables, referendum, 'TALLY', END_OF_BLOCK)
  })
}

export function addStep(
  scene: Pick<GovernanceScene, 'id' | 'now'>,
  tables: Tables,
  referendum: Row<'Referendum'>,
  kind: Row<'ReferendumStep'>['kind'],
  place: number,
): void {
  const fields = { ...scene.now, ...tallyOf(referendum), kind, referendum: { id: referendum.id } }
  tables.add('ReferendumStep', `${scene.id(place)}-${referendum.id}`, fields)
}

/** Every referendum that storage holds. Gives their indices. */
export async function takeReferenda(scene: GovernanceScene, system: System): Promise<Set<number>> {
  if (system === 'OPENGOV' && !isOpenGov(scene.runtime)) return new Set()
  const entries = (await scene.after.entries(SYSTEMS[system].referenda)) ?? []
  for (const [[key], info] of entries) {
    const index = integer(key)
    const [status, running] = [statusOf(info), ongoing(info)]
    const details = running && { ...storedTally(running), ...(await describe(scene, system, running)) }
    const task = status === 'APPROVED' ? taskOf(system, index) : null
    scene.put('Referendum', referendumId(system, index), {
      system,
      index,
      status,
      task,
      ...heightsOf(scene.runtime, info),
      ...details,
    })
  }
  return new Set(entries.map(([[key]]) => integer(key)))
}
