import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import type { Fields } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import type { Tables } from '../../chronicle/tables'
import { account, amount, integer, listOf } from '../../chronicle/values'
import { standAsHeld } from './after-gap'
import { type GovernanceScene, palletsOf } from './vocabulary'

type Seat = { who: Hex; stake: bigint }

/** Seats and ballots were pairs before they were records. */
const seats = listOf((seat): Seat => ({ who: account(seat.who ?? seat[0]), stake: amount(seat.stake ?? seat[1]) }))
const ballotOf = (voting: Decoded) => ({
  stake: amount(voting.stake ?? voting[0]),
  votes: listOf(account)(voting.votes ?? voting[1]),
})

/** The council's elections, and the ballots that stand for them. */
export async function readElections(scene: GovernanceScene): Promise<void> {
  const pallet = palletsOf(scene.runtime).elections
  if (!pallet) return
  const terms = scene.steps('Elections.NewTerm', 'Elections.EmptyTerm')
  for (const { event, args } of terms) {
    await addElection(scene, pallet, scene.id(event!), scene.now, 'members' in args ? args.members : [])
  }
  if (!scene.isSnapshot) return followBallots(scene, pallet)

  const members = terms.length > 0 ? [] : seats((await scene.after.get(`${pallet}.Members`)) ?? [])
  if (members.length > 0) await addElection(scene, pallet, scene.id(), scene.origin, members)
  const ballots = await scene.after.entries(`${pallet}.Voting`)
  if (scene.followsGap) return resumeBallots(scene, ballots ?? [])
  if (!ballots) return
  scene.revise((tables) => withdraw(scene, tables, {}))
  ballots.forEach(([[voter], voting], place) => {
    const { stake, votes } = ballotOf(voting)
    scene.add('ElectionVote', scene.id(place), { ...scene.origin, ...ballotFields(scene, voter, votes, stake) })
  })
}

function resumeBallots(scene: GovernanceScene, ballots: [Decoded[], Decoded][]): void {
  const held = ballots.map(([[voter], voting]) => {
    const { stake, votes } = ballotOf(voting)
    return ballotFields(scene, voter, votes, stake)
  })
  let count = 0
  scene.revise(async (tables) =>
    standAsHeld(tables, 'ElectionVote', await tables.find('ElectionVote', { standing: true }), held, {
      termsOf: ({ voter, amount, candidates }) => [voter, amount, candidates],
      nextId: () => scene.id(count++),
    }),
  )
}

async function addElection(
  scene: GovernanceScene,
  pallet: string,
  id: string,
  when: Fields<'Election'>,
  members: Seat[],
) {
  const [round, runnersUp] = await Promise.all(
    ['ElectionRounds', 'RunnersUp'].map((item) => scene.after.get(`${pallet}.${item}`)),
  )
  const election = { ...when, round: round === null ? null : integer(round) }
  const rows = [...members, ...seats(runnersUp ?? [])].map((seat) => ({
    election: { id },
    account: scene.address(seat.who),
    backing: seat.stake,
    elected: members.includes(seat),
  }))
  scene.revise(async (tables) => {
    // A gap may have had no election in it.
    const mayBeStored = scene.followsGap && election.round !== null
    if (mayBeStored && (await tables.find('Election', { round: election.round })).length > 0) return
    tables.add('Election', id, election)
    for (const row of rows) await tables.put('ElectionSeat', `${id}-${row.account}`, {}, row)
  })
}

async function followBallots(scene: GovernanceScene, pallet: string): Promise<void> {
  const steps = scene.steps('Elections.vote', 'Elections.remove_voter', 'Elections.VoterReported')
  const voters = distinct(scene.steps('Elections.vote').map(({ origin }) => origin))
  const isSplit = scene.after.has(`${pallet}.StakeOf`)
  const stored = await scene.after.lookUp<Hex>(`${pallet}.${isSplit ? 'StakeOf' : 'Voting'}`, voters)

  for (const step of steps) {
    const { args, origin } = step
    // A false report costs the reporter its own ballot.
    const key = 'reporter' in args ? (args.success ? args.voter : args.reporter) : origin
    if (key === null) {
      scene.skips.add(`${step.pallet}.${step.item}`, 'NOT_TOLD', 'the account that it ran for is not known')
      continue
    }
    scene.revise((tables) => withdraw(scene, tables, { voter: scene.address(key) }))
    if (!('votes' in args)) continue
    // The call's amount is capped by the balance. Storage has what counts, for the block's last ballot.
    const voting = steps.findLast((other) => other.origin === key) === step ? stored.get(key) : null
    const stake = voting === null || voting === undefined ? null : isSplit ? amount(voting) : ballotOf(voting).stake
    scene.add('ElectionVote', scene.id(step.position), { ...scene.now, ...ballotFields(scene, key, args.votes, stake) })
  }

  if (scene.mentions('Elections.clean_defunct_voters').length === 0) return
  const left = await scene.after.entries(`${pallet}.Voting`)
  const kept = left && new Set(left.map(([[voter]]) => scene.address(voter)))
  if (kept) scene.revise((tables) => withdraw(scene, tables, {}, kept))
}

async function withdraw(scene: GovernanceScene, tables: Tables, where: Fields<'ElectionVote'>, kept?: Set<string>) {
  for (const row of await tables.find('ElectionVote', { ...where, standing: true })) {
    if (!kept?.has(row.voter)) tables.update('ElectionVote', row, { standing: false, endHeight: scene.height })
  }
}

function ballotFields(scene: GovernanceScene, voter: Hex, votes: Hex[], stake: bigint | null): Fields<'ElectionVote'> {
  return {
    voter: scene.address(voter),
    candidates: votes.map((key) => scene.address(key)),
    amount: stake,
    standing: true,
  }
}
