import { standAsHeld } from './after-gap'
import { takeReferenda } from './referenda'
import { referendumId, type System } from './systems'
import type { GovernanceScene } from './vocabulary'
import { Voter } from './voter'
import { readVotingRecords } from './voting-records'

/** After a gap. The votes on a referendum that had ended before it are history, whatever storage has dropped since. */
export async function resumeVoting(scene: GovernanceScene, system: System): Promise<void> {
  const hadEnded = new Set<string>()
  scene.revise(async (tables) => {
    for (const { id, status } of await tables.find('Referendum', { system })) if (status !== 'UNKNOWN') hadEnded.add(id)
  })
  const referenda = await takeReferenda(scene, system)
  const records = (await readVotingRecords(scene.after, system)) ?? []
  let count = 0
  const nextId = () => `${scene.id(count++)}-${system}`

  scene.revise(async (tables) => {
    const isOpen = (id: string) => id.startsWith(system) && !hadEnded.has(id)
    const rows = (await tables.find('Vote', { standing: true })).filter(({ referendum }) => isOpen(referendum.id))
    const known = new Set([
      ...rows.map(({ referendum }) => referendum.id),
      ...[...referenda].map((index) => referendumId(system, index)),
    ])
    const held = records
      .flatMap(({ voter, votes }) =>
        votes.map(([index, ballot]) => new Voter(scene, system, voter).voteFields(index, ballot)),
      )
      .filter(({ referendum }) => known.has(referendum!.id) && isOpen(referendum!.id))
    standAsHeld(tables, 'Vote', rows, held, {
      termsOf: (vote) => [
        vote.referendum!.id,
        vote.voter,
        vote.kind,
        vote.aye,
        vote.nay,
        vote.abstain,
        vote.conviction,
      ],
      nextId,
    })
  })
  scene.revise(async (tables) => {
    const held = records.flatMap(({ voter, track, delegating }) =>
      delegating ? new Voter(scene, system, voter).delegationFields(track, delegating) : [],
    )
    standAsHeld(tables, 'Delegation', await tables.find('Delegation', { system, standing: true }), held, {
      termsOf: ({ delegator, track, delegate, amount, conviction }) => [delegator, track, delegate, amount, conviction],
      nextId,
    })
  })
}
