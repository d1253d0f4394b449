import type { Hex, Reading } from '../../chain/chain'
import { NoProofs } from '../../chain/errors'
import { ProofSupply } from '../../chain/proof-supply'
import { readAhead } from '../../chain/read-ahead'
import { UserError } from '../../errors'
import { log } from '../../log'
import type { SubjectContext } from '../../subject'
import type { Assurance, Level } from './assurance'
import { Comparison } from './comparison'
import { correct, corrections, type Difference } from './corrections'
import { Draft } from './draft'
import type { IndexedState } from './indexed-state'
import type { Journal } from './journal'
import { recordsNamedIn, spansOf, type Proposal } from './proposal'
import type { MetasaveRecord } from './record'
import { byChanges, bySuspicion, type Inquiry, type Witness } from './witness'

/** A span, and what is asked about it. */
interface Case {
  span: Proposal[]
  inquiry: Inquiry
  named: Map<Hex, MetasaveRecord>
}

/** Holds one batch's proposals to storage, and journals what stands. */
export class Settlement {
  private readonly supply: ProofSupply
  private witness: Witness

  constructor(
    private readonly context: SubjectContext,
    private readonly state: IndexedState,
    private readonly assurance: Assurance,
    private readonly journal: Journal,
  ) {
    const { chain, prove } = context
    this.supply = ProofSupply.of(chain)
    this.witness = prove !== 'off' && this.supply.takeTurn() ? byChanges(chain) : bySuspicion(chain)
  }

  /** `watched` records differ at the end of these blocks, which are then compared one by one. */
  async settle(proposals: Proposal[], watched: MetasaveRecord[] = []): Promise<void> {
    const { chain } = this.context
    for (let done = 0; done < proposals.length;) {
      const { witness, provesEachBlock } = this
      try {
        const rest = (await this.mustAnchor(proposals[done]))
          ? [{ ...proposals[done], isWhole: true }]
          : proposals.slice(done)
        const spans = provesEachBlock || watched.length > 0 ? rest.map((proposal) => [proposal]) : spansOf(rest)
        const cases = spans.map((span) => caseOf(span, witness.seesAll ? [] : watched))
        for await (const [each, readings] of readAhead(cases, ({ inquiry }) => witness.read(inquiry))) {
          await this.decide(each, readings)
          done += each.span.length
          if (witness !== this.witness || provesEachBlock !== this.provesEachBlock) break
        }
      } catch (error) {
        if (!(error instanceof NoProofs)) throw error
        this.supply.noteRefusal(proposals[done].block.height, error)
        this.witness = bySuspicion(chain)
      }
    }
  }

  private get hasProofs(): boolean {
    return this.witness.seesAll && !this.context.chain.isRecorded
  }

  /** Proofs tell what changed, so they vouch for a block only from a state that is proved itself. */
  private async mustAnchor({ block }: Proposal): Promise<boolean> {
    const { level } = this.assurance
    return this.hasProofs && (level === 'NONE' || (level === 'HOLES' && (await this.supply.areHolesGone(block.hash))))
  }

  private levelAfter(span: Proposal[], holes: Hex[]): Level {
    if (!this.hasProofs) return 'NONE'
    if (holes.length > 0 || (this.assurance.level === 'HOLES' && !span[0].isWhole)) return 'HOLES'
    return span.length === 1 ? 'EACH_BLOCK' : 'SPAN_ENDS'
  }

  private get provesEachBlock(): boolean {
    const { prove, chain } = this.context
    return this.witness.seesAll && (prove === 'every-block' || this.assurance.hasHiddenWrites || !!chain.isRecorded)
  }

  private async decide({ span, inquiry, named }: Case, readings: AsyncIterable<Reading>): Promise<void> {
    const { state, witness, journal } = this
    const [first, last] = [span[0], span.at(-1)!]
    const { height } = last.block
    const draft = new Draft(state)
    const proposed = span.map(({ operations, release }) => draft.apply(operations, release))
    const comparison = new Comparison(inquiry.layout, height, draft)
    const { differences, unverified, holes } = await comparison.run(readings, witness.lists(inquiry), named)
    if (first.isSnapshot && unverified.length > 0) throw tooBigForSnapshot(unverified[0], height)
    if (witness.seesAll && !first.isWhole) this.supply.noteProof(height)

    const differing = differences.map(({ record }) => record)
    if (differing.length > 0 && span.length > 1) return this.settle(span, differing)
    for (const hole of holes) this.supply.noteHole(height, hole)
    this.assurance.note(first.block.height, this.levelAfter(span, holes), first.isWhole)
    if (differing.length > 0) {
      await state.load(differing)
      if (this.hasProofs) this.lookForHiddenWrite(first, differences)
      if (this.context.committedHeight() >= 0 && !first.isSnapshot) corrections.inc(differences.length)
      proposed[0] = correct(proposed[0], differences, height, first.suspects)
    }
    span.forEach(({ block }, index) => journal.add(block.height, proposed[index]))
  }

  private lookForHiddenWrite({ block, suspects, isSnapshot }: Proposal, differences: Difference[]): void {
    if (this.assurance.hasHiddenWrites || isSnapshot) return
    const hidden = differences.find(({ record }) => !suspects?.covers(record))
    if (!hidden) return
    this.assurance.noteHiddenWrite(block.height)
    log.info(
      `At block ${block.height}, no call or event explains what the record "${hidden.record.id}" holds. ` +
        'From here on a backfill proves each block. `metasave verify --history` proves the earlier ones.',
    )
  }
}

function caseOf(span: Proposal[], watched: MetasaveRecord[]): Case {
  const [{ block, release, suspects, isWhole }] = span
  const named = recordsNamedIn(span, watched)
  const inquiry = {
    layout: release.layout,
    since: isWhole ? null : block.parentHash,
    at: span.at(-1)!.block.hash,
    keys: [...named.keys()],
    suspected: suspects?.prefixes.map(({ prefix }) => prefix) ?? [],
  }
  return { span, inquiry, named }
}

function tooBigForSnapshot({ id }: MetasaveRecord, height: number): UserError {
  return new UserError(
    'REPLY_TOO_BIG',
    `There can be no snapshot of block ${height}: the record "${id}" is too big for the node to send. ` +
      'Raise its --rpc-max-response-size.',
  )
}
