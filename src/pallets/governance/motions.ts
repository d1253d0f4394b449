import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import type { Fields, Row } from '../history/edit'
import type { Tables } from '../history/tables'
import { integer } from '../history/values'
import { putCall } from './preimages'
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

type MotionEvent = GovernanceStep<(typeof EVENTS)[number]>
type Opening = GovernanceStep<'Collective.propose' | 'Collective.execute'>
type Voting = { index: number; threshold: number; ayes: Hex[]; nays: Hex[] }

/** The motions of the council, the technical committee and any other collective. */
export async function readMotions(scene: GovernanceScene): Promise<void> {
  // Members who leave take their votes with them, and no event of the collective says so.
  const hasNewMembers =
    scene.mentions('Collective.set_members', 'Membership.Changed', 'Elections.NewTerm', 'Elections.EmptyTerm').length >
    0
  for (const collective of palletsOf(scene.runtime).collectives) {
    const events = scene.steps(...EVENTS).filter(({ pallet }) => pallet === collective)
    await followEvents(scene, collective, events)
    const hashes = scene.isSnapshot || hasNewMembers ? await scene.after.get<Hex[]>(`${collective}.Proposals`) : null
    const proposed = events.filter(({ name }) => name === 'Collective.Proposed').map(({ args }) => args.hash)
    await refreshOpen(scene, collective, hashes ?? proposed)
  }
}

async function followEvents(scene: GovernanceScene, collective: string, events: MotionEvent[]): Promise<void> {
  const approvalOf = (step: MotionEvent) =>
    events.findLast(
      (other) =>
        other.name === 'Collective.Approved' &&
        other.args.hash === step.args.hash &&
        other.extrinsic === step.extrinsic &&
        other.position < step.position,
    )
  const isOpening = (step: MotionEvent) =>
    step.name === 'Collective.Proposed' || ('result' in step.args && !approvalOf(step))
  const openings = matchOpenings(scene, collective, events.filter(isOpening))

  for (const step of events) {
    const { hash } = step.args
    const change = (
      apply: (tables: Tables, motion: Row<'Motion'>) => void,
      where: Fields<'Motion'> = { status: 'PROPOSED' },
    ) =>
      scene.revise(async (tables) => {
        const motion = (await tables.find('Motion', { collective, preimage: { id: hash }, ...where })).at(-1)
        if (motion) apply(tables, motion)
      })
    const opening = openings.get(step)
    const opened = () => ({
      ...scene.now,
      collective,
      preimage: putCall(scene, hash, opening ? scene.runtime.toCallRecord(opening.args.proposal) : null),
    })

    if (step.name === 'Collective.Proposed') {
      const { index, threshold, account } = step.args
      const fields = { ...opened(), index, threshold, proposer: scene.address(account), ayes: [], nays: [] }
      scene.put('Motion', `${collective}-${index}`, { ...fields, status: 'PROPOSED' })
    } else if (step.name === 'Collective.Voted') {
      change((tables, motion) => vote(scene, tables, motion, step))
    } else if (step.name !== 'Collective.Executed' && step.name !== 'Collective.MemberExecuted') {
      change((tables, motion) => tables.update('Motion', motion, { status: ENDS[step.name], endHeight: scene.height }))
    } else {
      const success = step.args.result
      const firstEvent = approvalOf(step)?.event ?? firstEventOf(scene, step, events)
      const enactment = { ...scene.now, event: step.event!, firstEvent, success }
      if (!isOpening(step)) {
        change(
          (tables, motion) => {
            tables.update('Motion', motion, { enacted: success })
            tables.add('Enactment', scene.id(step.event!), { ...enactment, motion: { id: motion.id } })
          },
          { status: 'APPROVED', endHeight: scene.height },
        )
        continue
      }
      const id = `${collective}-${scene.height}-${step.event}`
      const threshold = opening && 'threshold' in opening.args ? opening.args.threshold : null
      const outcome = { status: 'APPROVED', endHeight: scene.height, enacted: success } as const
      scene.add('Motion', id, { ...opened(), ...outcome, proposer: scene.address(opening?.origin), threshold })
      scene.add('Enactment', scene.id(step.event!), { ...enactment, motion: { id } })
    }
  }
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
    const preimage = putCall(scene, hash, calls.get(hash) ? scene.runtime.toCallRecord(calls.get(hash)) : null)
    const fields = { threshold: integer(voting.threshold), ayes: addresses(voting.ayes), nays: addresses(voting.nays) }
    scene.put('Motion', `${collective}-${index}`, fields, { collective, index, preimage, status: 'PROPOSED' })
  }
}
