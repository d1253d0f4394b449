import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import type { Fields, Row } from '../../chronicle/entities'
import type { Tables } from '../../chronicle/tables'
import { integer } from '../../chronicle/values'
import { callOf, putCall } from './preimages'
import { type GovernanceScene, type GovernanceStep, palletsOf } from './vocabulary'

const ENDS = {
  'Collective.Approved': 'APPROVED',
  'Collective.Disapproved': 'DISAPPROVED',
  'Collective.Killed': 'KILLED',
} as const
const EVENTS = [
  'Collective.Proposed',
  'Collective.Voted',
  'Collective.Approved',
  'Collective.Disapproved',
  'Collective.Killed',
  'Collective.Executed',
  'Collective.MemberExecuted',
] as const

/** Members who leave take their votes with them, and no event of the collective says so. */
const NEW_MEMBERS = [
  'Collective.set_members',
  'Membership.Changed',
  'Elections.NewTerm',
  'Elections.EmptyTerm',
] as const

type MotionEvent = GovernanceStep<(typeof EVENTS)[number]>
type Run = GovernanceStep<'Collective.Executed' | 'Collective.MemberExecuted'>
type Opening = GovernanceStep<'Collective.propose' | 'Collective.execute'>
type Voting = { index: number; threshold: number; ayes: Hex[]; nays: Hex[] }

/** The motions of the council, the technical committee and any other collective. */
export async function readMotions(scene: GovernanceScene): Promise<void> {
  const readsAll = scene.isSnapshot || scene.mentions(...NEW_MEMBERS).length > 0
  for (const collective of palletsOf(scene.runtime).collectives) {
    const events = scene.steps(...EVENTS).filter(({ pallet }) => pallet === collective)
    followEvents(scene, collective, events)
    const all = readsAll ? await scene.after.get<Hex[]>(`${collective}.Proposals`) : null
    if (readsAll && all === null) forgetVotes(scene, collective)
    const proposed = events.filter(({ name }) => name === 'Collective.Proposed').map(({ args }) => args.hash)
    await refreshOpen(scene, collective, all ?? proposed)
  }
}

function forgetVotes(scene: GovernanceScene, collective: string): void {
  scene.revise(async (tables) => {
    for (const row of await tables.find('Motion', { collective, status: 'PROPOSED' }))
      tables.update('Motion', row, { ayes: null, nays: null })
  })
}

function followEvents(scene: GovernanceScene, collective: string, events: MotionEvent[]): void {
  const isOpening = (step: MotionEvent) =>
    step.name === 'Collective.Proposed' || ('result' in step.args && !approvalOf(step, events))
  const openings = matchOpenings(scene, collective, events.filter(isOpening))
  for (const step of events) {
    switch (step.name) {
      case 'Collective.Proposed': {
        const { index, threshold, account } = step.args
        const terms = { index, threshold, proposer: scene.address(account), ayes: [], nays: [] }
        scene.put('Motion', `${collective}-${index}`, { ...opened(scene, step, openings.get(step)), ...terms })
        break
      }
      case 'Collective.Voted':
        revise(scene, step, { status: 'PROPOSED' }, (tables, motion) => vote(scene, tables, motion, step))
        break
      case 'Collective.Executed':
      case 'Collective.MemberExecuted':
        if (isOpening(step)) addUnvoted(scene, step, openings.get(step))
        enact(scene, step, approvalOf(step, events)?.event ?? firstEventOf(scene, step, events))
        break
      default: {
        const end = { status: ENDS[step.name], endHeight: scene.height }
        revise(scene, step, { status: 'PROPOSED' }, (tables, motion) => tables.update('Motion', motion, end))
      }
    }
  }
}

function approvalOf(run: MotionEvent, events: MotionEvent[]): MotionEvent | undefined {
  const previous = events.findLast(({ args, position }) => args.hash === run.args.hash && position < run.position)
  return previous?.name === 'Collective.Approved' ? previous : undefined
}

function opened(scene: GovernanceScene, { pallet, args }: MotionEvent, opening?: Opening): Fields<'Motion'> {
  const preimage = putCall(scene, args.hash, opening ? callOf(scene, opening.args.proposal) : null)
  return { ...scene.now, collective: pallet, preimage, status: 'PROPOSED' }
}

/** One that a member runs alone, or that needs a single aye. It has no index. */
function addUnvoted(scene: GovernanceScene, run: Run, opening?: Opening): void {
  scene.add('Motion', `${run.pallet}-${scene.height}-${run.event}`, {
    ...opened(scene, run, opening),
    proposer: scene.address(opening?.origin),
    threshold: opening && 'threshold' in opening.args ? opening.args.threshold : null,
    status: 'APPROVED',
    endHeight: scene.height,
  })
}

function enact(scene: GovernanceScene, run: Run, firstEvent: number): void {
  const success = run.args.result
  revise(scene, run, { status: 'APPROVED', endHeight: scene.height }, (tables, motion) => {
    tables.update('Motion', motion, { enacted: success })
    tables.add('Enactment', scene.id(run.event!), {
      ...scene.now,
      event: run.event!,
      firstEvent,
      success,
      motion: { id: motion.id },
    })
  })
}

/** Events name a motion by its call's hash, which an earlier motion may have had too. */
function revise(
  scene: GovernanceScene,
  { pallet, args }: MotionEvent,
  where: Fields<'Motion'>,
  change: (tables: Tables, motion: Row<'Motion'>) => void,
): void {
  scene.revise(async (tables) => {
    const motions = await tables.find('Motion', { collective: pallet, preimage: { id: args.hash }, ...where })
    const motion = motions.find(({ enacted }) => typeof enacted !== 'boolean')
    if (motion) change(tables, motion)
  })
}

/** Each `propose` or `execute` emits one event that opens a motion. */
function matchOpenings(scene: GovernanceScene, collective: string, events: MotionEvent[]): Map<MotionEvent, Opening> {
  const calls = scene.steps('Collective.propose', 'Collective.execute').filter(({ pallet }) => pallet === collective)
  const matches = new Map<MotionEvent, Opening>()
  for (const event of events) {
    const [ownEvents, ownCalls] = [
      events.filter((each) => each.extrinsic === event.extrinsic),
      calls.filter((each) => each.extrinsic === event.extrinsic),
    ]
    if (ownEvents.length === ownCalls.length) matches.set(event, ownCalls[ownEvents.indexOf(event)])
  }
  return matches
}

/** A motion that needs no vote runs with no event before it. */
function firstEventOf(scene: GovernanceScene, step: MotionEvent, events: MotionEvent[]): number {
  const extrinsic = scene.block.extrinsics.find(({ index }) => index === step.extrinsic)
  const previous = events[events.indexOf(step) - 1]?.event ?? -1
  return Math.max(previous + 1, extrinsic?.events[0]?.index ?? step.event!)
}

function vote(
  scene: GovernanceScene,
  tables: Tables,
  motion: Row<'Motion'>,
  step: GovernanceStep<'Collective.Voted'>,
): void {
  const voter = scene.address(step.args.account)
  const side = (voters: string[] | null | undefined, isTaken: boolean) =>
    voters && [...voters.filter((other) => other !== voter), ...(isTaken ? [voter] : [])].sort()
  tables.update('Motion', motion, {
    ayes: side(motion.ayes, step.args.voted),
    nays: side(motion.nays, !step.args.voted),
  })
  tables.add('MotionVote', scene.id(step.event!), {
    ...scene.now,
    motion: { id: motion.id },
    voter,
    aye: step.args.voted,
  })
}

/** Storage knows more than the events: early runtimes counted the proposer as an aye. */
async function refreshOpen(scene: GovernanceScene, collective: string, hashes: Hex[]): Promise<void> {
  const [votings, calls] = await Promise.all([
    scene.after.lookUp<Hex, Voting>(`${collective}.Voting`, hashes),
    scene.after.lookUp<Hex, Decoded>(`${collective}.ProposalOf`, hashes),
  ])
  const addresses = (keys: Hex[]) => keys.map((key) => scene.address(key)).sort()
  for (const [hash, voting] of votings) {
    if (!voting) continue
    const index = integer(voting.index)
    const preimage = putCall(scene, hash, calls.get(hash) ? callOf(scene, calls.get(hash)) : null)
    const fields = { threshold: integer(voting.threshold), ayes: addresses(voting.ayes), nays: addresses(voting.nays) }
    scene.put('Motion', `${collective}-${index}`, { ...fields, status: 'PROPOSED' }, { collective, index, preimage })
  }
}
