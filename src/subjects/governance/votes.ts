import type { Hex } from '../../chain/chain'
import { distinct, groupBy } from '../../chronicle/lists'
import { account } from '../../chronicle/values'
import { followReferenda, takeReferenda } from './referenda'
import { resumeVoting } from './resume-voting'
import { type System, systemOf } from './systems'
import { UNKNOWN_TALLY } from './tally'
import type { GovernanceScene, GovernanceStep } from './vocabulary'
import { Voter } from './voter'
import { readVotingRecords, type VotingRecord } from './voting-records'

const VOTING = [
  'Democracy.vote',
  'Democracy.proxy_vote',
  'Democracy.remove_vote',
  'Democracy.proxy_remove_vote',
  'Democracy.remove_other_vote',
  'ConvictionVoting.vote',
  'ConvictionVoting.remove_vote',
  'ConvictionVoting.remove_other_vote',
] as const
const DELEGATING = [
  'Democracy.delegate',
  'Democracy.undelegate',
  'ConvictionVoting.delegate',
  'ConvictionVoting.undelegate',
] as const
const DELEGATED = [
  'Democracy.Delegated',
  'Democracy.Undelegated',
  'ConvictionVoting.Delegated',
  'ConvictionVoting.Undelegated',
] as const
const VOTED = ['Democracy.Voted', 'ConvictionVoting.Voted', 'ConvictionVoting.VoteRemoved'] as const

type VoterCall = GovernanceStep<(typeof VOTING | typeof DELEGATING)[number]>

/** Referenda with their votes and delegations. Events do not name all of a vote, so the calls are followed. */
export async function readReferenda(scene: GovernanceScene): Promise<void> {
  for (const system of ['DEMOCRACY', 'OPENGOV'] as const) {
    const inSystem = (step: { name: string }) => systemOf(step) === system
    const voted = scene
      .mentions(...VOTING)
      .filter(inSystem)
      .map(({ args }) => args.index)
    if (scene.followsGap) await resumeVoting(scene, system)
    else if (scene.isSnapshot) {
      await takeVotes(scene, system, await takeReferenda(scene, system))
    } else {
      const explained = await followCalls(scene, system, scene.steps(...VOTING, ...DELEGATING).filter(inSystem))
      voted.push(...(await followStorage(scene, system, explained)))
    }
    await followReferenda(scene, system, voted)
  }
}

/** Gives the voter of each call that could be followed. */
async function followCalls(scene: GovernanceScene, system: System, calls: VoterCall[]): Promise<Map<VoterCall, Hex>> {
  const voters = new Map<VoterCall, Hex>()
  for (const call of calls) {
    const key = await voterOf(scene, call)
    const { args } = call
    if (key === null || ('to' in args && args.to === null)) {
      // An event leads `followStorage` to it.
      if (!scene.steps(...VOTED, ...DELEGATED).some(({ extrinsic }) => extrinsic === call.extrinsic))
        scene.skips.add(`${call.pallet}.${call.item}`, 'NOT_TOLD', 'an account that it ran for or names is not known')
      continue
    }
    voters.set(call, key)
    const voter = new Voter(scene, system, key)
    const id = scene.id(call.position)
    const track = 'class' in args ? args.class : null
    const extrinsic = scene.extrinsicOf(call)
    scene.revise((tables) => {
      if ('vote' in args) return voter.vote(tables, id, args.index, args.vote, extrinsic)
      if ('index' in args) return voter.removeVote(tables, args.index, call.position)
      if (!('to' in args)) return voter.undelegate(tables, track, call.position)
      const delegating = { delegate: args.to!, amount: args.balance ?? null, conviction: args.conviction }
      return voter.delegate(tables, id, track, delegating, call.position)
    })
  }
  return voters
}

async function voterOf(scene: GovernanceScene, { name, args, origin }: VoterCall): Promise<Hex | null> {
  if ('target' in args) return args.target
  if (!name.startsWith('Democracy.proxy_') || origin === null) return origin
  const proxied = await scene.after.get('Democracy.Proxy', origin)
  return proxied ? account(proxied.value ?? proxied) : null
}

/**
 * Reads the records of those whose events outnumber their calls in sight, as with a vote by XCM, and of delegates, whose
 * votes weigh otherwise now. Gives the referenda that they vote on.
 */
async function followStorage(
  scene: GovernanceScene,
  system: System,
  explained: Map<VoterCall, Hex>,
): Promise<number[]> {
  const events = scene.steps(...VOTED, ...DELEGATED).filter((step) => systemOf(step) === system)
  const recordsOf = (voter: Hex) =>
    Promise.all([scene.before, scene.after].map((at) => readVotingRecords(at, system, voter)))
  const referendaOf = (records: (VotingRecord[] | null)[]) =>
    records.flatMap((list) => list ?? []).flatMap(({ votes }) => votes.map(([index]) => index))
  const voted: number[] = []

  for (const [key, own] of groupBy(events, ({ args }) => args.who)) {
    const calls = [...explained].filter(([, voter]) => voter === key).map(([call]) => call)
    const isHidden =
      own.length > calls.length || own.some((event) => !calls.some((call) => call.extrinsic === event.extrinsic))
    const hasDelegated = own.some(({ name }) => DELEGATED.some((each) => each === name))
    if (!isHidden && !hasDelegated) continue
    const [before, after] = await recordsOf(key)
    if (isHidden && after) {
      scene.revise((tables) => new Voter(scene, system, key).follow(tables, after, own[0].position))
      voted.push(...referendaOf([before, after]))
    }
    if (!hasDelegated) continue
    if (!before || !after) forgetTallies(scene, system)
    const delegates = distinct([...(before ?? []), ...(after ?? [])].map(({ delegating }) => delegating?.delegate))
    voted.push(
      ...referendaOf(await Promise.all(delegates.map((delegate) => readVotingRecords(scene.after, system, delegate)))),
    )
  }
  return voted
}

/** Which tallies a delegation moved is not known without storage. */
function forgetTallies(scene: GovernanceScene, system: System): void {
  scene.revise(async (tables) => {
    for (const row of await tables.find('Referendum', { system, status: 'ONGOING' }))
      tables.update('Referendum', row, UNKNOWN_TALLY)
  })
}

async function takeVotes(scene: GovernanceScene, system: System, referenda: Set<number>): Promise<void> {
  const records = await readVotingRecords(scene.after, system)
  if (!records?.length) return
  // Where state arrives by a migration, an earlier snapshot may have taken a part of it.
  scene.revise(async (tables) => {
    const ended = { standing: false, endHeight: scene.height }
    for (const row of await tables.find('Delegation', { system, standing: true }))
      tables.update('Delegation', row, ended)
    for (const row of await tables.find('Vote', { standing: true }))
      if (row.referendum.id.startsWith(system)) tables.update('Vote', row, ended)
  })
  let count = 0
  const nextId = () => `${scene.id(count++)}-${system}`
  for (const { voter: key, track, votes, delegating } of records) {
    const voter = new Voter(scene, system, key)
    if (delegating) scene.add('Delegation', nextId(), { ...voter.delegationFields(track, delegating), ...scene.origin })
    for (const [index, ballot] of votes)
      if (referenda.has(index)) scene.add('Vote', nextId(), voter.voteFields(index, ballot))
  }
}
