import type { Hex } from '../../chain/chain'
import type { Fields } from '../../chronicle/entities'
import type { Tables } from '../../chronicle/tables'
import { type Ballot, isSameBallot } from './ballot'
import { hasJustEnded } from './referenda'
import { referendumId, type System } from './systems'
import type { GovernanceScene } from './vocabulary'
import type { Delegating, VotingRecord } from './voting-records'

/** Keeps one account's votes and delegations in one system. A row that is replaced stays, and stops standing. */
export class Voter {
  private readonly address: string
  private readonly ended: { standing: false; endHeight: number }

  constructor(
    private readonly scene: GovernanceScene,
    private readonly system: System,
    key: Hex,
  ) {
    this.address = scene.address(key)
    this.ended = { standing: false, endHeight: scene.height }
  }

  async vote(tables: Tables, id: string, index: number, ballot: Ballot, extrinsic: string | null): Promise<void> {
    const referendum = { id: referendumId(this.system, index) }
    await tables.put('Referendum', referendum.id, {}, { system: this.system, index, status: 'ONGOING' })
    await this.endVote(tables, index, { changed: true })
    tables.add('Vote', id, { ...this.voteFields(index, ballot), ...this.scene.now, extrinsic })
  }

  /** After the end a vote is removed only to free its balance, and has counted all the same. */
  async removeVote(tables: Tables, index: number, position: number): Promise<void> {
    const referendum = await tables.get('Referendum', referendumId(this.system, index))
    if (referendum?.status !== 'ONGOING' || hasJustEnded(this.scene, this.system, index, position)) return
    await this.endVote(tables, index, { changed: false })
  }

  async delegate(
    tables: Tables,
    id: string,
    track: number | null,
    delegating: Delegating,
    position: number,
  ): Promise<void> {
    await this.undelegate(tables, track, position)
    tables.add('Delegation', id, { ...this.delegationFields(track, delegating), ...this.scene.now })
  }

  async undelegate(tables: Tables, track: number | null, endPosition: number): Promise<void> {
    for (const row of await this.delegations(tables))
      if (row.track === track) tables.update('Delegation', row, { ...this.ended, endPosition })
  }

  /** Makes what stands equal to storage, after a change that no call in sight explains. */
  async follow(tables: Tables, records: VotingRecord[], position: number): Promise<void> {
    let count = 0
    const nextId = () => this.scene.id(position, count++)
    const held = new Map(records.flatMap(({ votes }) => votes))
    for (const vote of await tables.find('Vote', { voter: this.address, standing: true })) {
      const { system, index } = (await tables.get('Referendum', vote.referendum.id))!
      if (system !== this.system) continue
      if (!held.has(index)) await this.removeVote(tables, index, position)
      else if (isSameBallot(vote, held.get(index)!)) held.delete(index)
    }
    for (const [index, ballot] of held) {
      const referendum = await tables.get('Referendum', referendumId(this.system, index))
      if (referendum?.status === 'ONGOING') await this.vote(tables, nextId(), index, ballot, null)
    }

    const given = new Map(
      records.flatMap(({ track, delegating }) => (delegating ? [[track, delegating] as const] : [])),
    )
    for (const row of await this.delegations(tables)) {
      const now = given.get(row.track ?? null)
      const isSame =
        now &&
        this.scene.address(now.delegate) === row.delegate &&
        now.amount === row.amount &&
        now.conviction === row.conviction
      if (isSame) given.delete(row.track ?? null)
      else tables.update('Delegation', row, { ...this.ended, endPosition: position })
    }
    for (const [track, delegating] of given) await this.delegate(tables, nextId(), track, delegating, position)
  }

  voteFields(index: number, ballot: Ballot): Fields<'Vote'> {
    return { referendum: { id: referendumId(this.system, index) }, voter: this.address, ...ballot, standing: true }
  }

  delegationFields(track: number | null, { delegate, ...terms }: Delegating): Fields<'Delegation'> {
    const parties = { delegator: this.address, delegate: this.scene.address(delegate) }
    return { system: this.system, track, ...parties, ...terms, standing: true }
  }

  private async endVote(tables: Tables, index: number, how: { changed: boolean }): Promise<void> {
    const where = { referendum: { id: referendumId(this.system, index) }, voter: this.address, standing: true }
    for (const vote of await tables.find('Vote', where)) tables.update('Vote', vote, { ...this.ended, ...how })
  }

  private delegations(tables: Tables) {
    return tables.find('Delegation', { system: this.system, delegator: this.address, standing: true })
  }
}
