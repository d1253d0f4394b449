import { Counter } from 'prom-client'
import type { Block } from '../../decode/block'
import { UserError } from '../../errors'
import { log } from '../../log'
import { metrics } from '../../metrics'
import type { Write } from '../../store/commit'
import type { BulkSql } from '../../store/sql'
import type { Batch, Indexing, SubjectContext } from '../../subject'
import { Comparison } from './comparison'
import { correct } from './corrections'
import { Draft } from './draft'
import { IndexedState } from './indexed-state'
import { Journal, type Positions } from './journal'
import { readCalls, type AuthoredOperation } from './operations'
import type { MetasaveRecord } from './record'
import { releaseOf, type Release } from './release'
import { Suspects, suspectsOf } from './suspects'

const corrections = new Counter({
  name: 'metasave_storage_corrections_total',
  help: 'Entries and permissions that storage had otherwise than the calls proposed.',
  registers: [metrics],
})

/** What a block proposes, and where else it may have written. */
interface Proposal {
  block: Block
  release: Release
  operations: AuthoredOperation[]
  suspects: Suspects | null
  /** What differs is the news of the missing blocks, and no fault of the index. */
  followsGap?: boolean
  /** No calls are there for a record to follow, so each must be read. */
  mustBeWhole?: boolean
}

async function proposalOf(block: Block, release: Release): Promise<Proposal> {
  const { operations, unexplained } = readCalls(block, release)
  return { block, release, operations, suspects: await suspectsOf(block, release, unexplained) }
}

/** The whole of storage, with no call to explain it. */
function snapshotOf(block: Block, release: Release): Proposal {
  const suspects = new Suspects(block, release)
  suspects.addEverything()
  return { block, release, operations: [], suspects }
}

function tooBigForSnapshot({ id }: MetasaveRecord, { height }: Block): UserError {
  return new UserError(
    'REPLY_TOO_BIG',
    `There can be no snapshot of block ${height}: the record "${id}" is too big for the node to send. ` +
      'Raise its --rpc-max-response-size.',
  )
}

/** Calls propose, storage decides. */
export class MetasaveIndexing implements Indexing {
  private opened?: Promise<IndexedState>
  /** Undefined until the first batch. */
  private lastRelease?: Release | null

  constructor(private readonly context: SubjectContext) {}

  async prepare({ blocks, isFirst, gap }: Batch): Promise<Write> {
    const last = blocks.at(-1)!
    const proposals = await Promise.all(
      blocks.flatMap((block) => {
        const release = releaseOf(block.runtime)
        return release
          ? [
              isFirst || gap
                ? { ...snapshotOf(block, release), followsGap: gap !== undefined, mustBeWhole: true }
                : proposalOf(block, release),
            ]
          : []
      }),
    )
    const writeRelease = this.noteRelease(last)
    if (proposals.length === 0) return ({ sql }) => writeRelease(sql)

    const state = await this.state()
    const records = proposals.flatMap(({ operations }) => operations.map(({ record }) => record))
    state.holdings.trim(records.length)
    await state.load(records)

    const journal = new Journal(state, this.context.addresses, isFirst)
    let plain: Proposal[] = []
    for (const proposal of proposals) {
      if (proposal.suspects) {
        await this.settleTogether(plain, journal)
        await this.settleAlone(proposal, journal)
        plain = []
      } else plain.push(proposal)
    }
    await this.settleTogether(plain, journal)

    const writeJournal = journal.finish(last.height)
    return async ({ sql }) => {
      await writeJournal(sql)
      await writeRelease(sql)
    }
  }

  async repair(block: Block): Promise<(sql: BulkSql) => Promise<void>> {
    const release = releaseOf(block.runtime)
    if (!release) return async () => {}
    const [next] = await this.context.committed.query<Positions>(
      `select (select coalesce(max(position) + 1, 0) from store.changes where height = $1) as change,
         (select coalesce(max(position) + 1, 0) from store.permission_changes where height = $1) as permission`,
      [block.height],
    )
    const journal = new Journal(await this.state(), this.context.addresses, false)
    await this.settleAlone(snapshotOf(block, release), journal, [], next)
    return journal.finish(block.height)
  }

  private state(): Promise<IndexedState> {
    return (this.opened ??= IndexedState.open(this.context))
  }

  /** Compares at the last block only. If anything differs, goes over the blocks again to find the one that did it. */
  private async settleTogether(proposals: Proposal[], journal: Journal): Promise<void> {
    if (proposals.length === 0) return
    if (proposals.length === 1) return this.settleAlone(proposals[0], journal)
    const draft = new Draft((await this.state()).copyOf)
    const changes = proposals.map(({ operations, release }) => draft.apply(operations, release))
    const { block, release } = proposals.at(-1)!
    const comparison = new Comparison(this.context.chain, release.layout, block)
    await comparison.compare([...draft.touched.values()])

    if (comparison.differences.length === 0) {
      return proposals.forEach((proposal, index) => journal.add(proposal.block.height, changes[index]))
    }
    const differing = comparison.differences.map(({ record }) => record)
    for (const proposal of proposals) await this.settleAlone(proposal, journal, differing)
  }

  /** Compares at this very block: what it touches, what it may have changed out of sight, and the `watched` records. */
  private async settleAlone(
    proposal: Proposal,
    journal: Journal,
    watched: MetasaveRecord[] = [],
    next?: Positions,
  ): Promise<void> {
    const { block, release, operations, suspects, followsGap, mustBeWhole } = proposal
    const state = await this.state()
    const draft = new Draft(state.copyOf)
    const proposed = draft.apply(operations, release)
    const named = [...watched, ...(suspects?.mentions.map(({ record }) => record) ?? [])]
    await state.load(named)
    for (const record of named) draft.touch(record)

    const comparison = new Comparison(this.context.chain, release.layout, block)
    await comparison.compare([...draft.touched.values()])
    if (suspects?.prefixes.length)
      await comparison.scan(
        suspects.prefixes.map(({ prefix }) => prefix),
        state,
      )
    const { differences, unverified } = comparison
    if (mustBeWhole && unverified.length > 0) throw tooBigForSnapshot(unverified[0], block)
    if (differences.length === 0) return journal.add(block.height, proposed, next)

    await state.load(differences.map(({ record }) => record))
    if (this.context.committedHeight() >= 0 && !followsGap) corrections.inc(differences.length)
    const source = block.height === 0 ? 'GENESIS' : 'STORAGE'
    const causeOf = (record: MetasaveRecord, key: string) => suspects?.causeOf(record, key) ?? null
    journal.add(block.height, correct(proposed, differences, source, causeOf), next)
  }

  private noteRelease({ runtime, height }: Block): (sql: BulkSql) => Promise<void> {
    const release = releaseOf(runtime)
    if (release === this.lastRelease) return async () => {}
    if (!release) log.info(`The chain has no Metasave pallet at block ${height}. Everything else is indexed.`)
    this.lastRelease = release
    return async (sql) =>
      void (await sql.query('update store.chain set max_value_size = $1', [release?.maxValueSize ?? null]))
  }
}
