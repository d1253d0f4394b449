import type { Block } from '../../decode/block'
import { log } from '../../log'
import type { Write } from '../../store/commit'
import type { BulkSql } from '../../store/sql'
import type { Batch, Indexing, SubjectContext } from '../../subject'
import { Assurance } from './assurance'
import { compareAll } from './comparison'
import { correct, corrections } from './corrections'
import { IndexedState } from './indexed-state'
import { Journal, type Positions } from './journal'
import { proposalOf, snapshotOf } from './proposal'
import { releaseOf, type Release } from './release'
import { Settlement } from './settlement'

/** Calls propose, storage decides. */
export class MetasaveIndexing implements Indexing {
  private opened?: Promise<[IndexedState, Assurance]>
  /** Undefined until the first batch. */
  private lastRelease?: Release | null

  constructor(private readonly context: SubjectContext) {}

  async prepare({ blocks, isFirst, gap }: Batch): Promise<Write> {
    const last = blocks.at(-1)!
    const proposals = await Promise.all(
      blocks.flatMap((block) => {
        const release = releaseOf(block.runtime)
        return release ? [(isFirst || gap ? snapshotOf : proposalOf)(block, release)] : []
      }),
    )
    const writeRelease = this.noteRelease(last)
    const [state, assurance] = await this.open()
    const records = proposals.flatMap(({ operations }) => operations.map(({ record }) => record))
    state.holdings.trim(records.length)
    await state.load(records)

    const journal = new Journal(state, this.context.addresses, isFirst)
    await new Settlement(this.context, state, assurance, journal).settle(proposals)
    const withoutPallet = blocks.find(({ height }) => height > (proposals.at(-1)?.block.height ?? -1))
    if (withoutPallet) assurance.note(withoutPallet.height, 'NONE')
    const writes = [journal.finish(last.height), assurance.finish(), writeRelease]
    return async ({ sql }) => {
      for (const write of writes) await write(sql)
    }
  }

  async repair(block: Block): Promise<(sql: BulkSql) => Promise<void>> {
    const { context } = this
    const { height } = block
    const release = releaseOf(block.runtime)
    if (!release) return async () => {}
    const [next] = await context.committed.query<Positions>(
      `select (select coalesce(max(position) + 1, 0) from store.changes where height = $1) as change,
         (select coalesce(max(position) + 1, 0) from store.permission_changes where height = $1) as permission`,
      [height],
    )
    const [state] = await this.open()
    const { differences } = await compareAll(context, release.layout, block, state)
    await state.load(differences.map(({ record }) => record))
    corrections.inc(differences.length)
    const journal = new Journal(state, context.addresses, false)
    journal.add(height, correct([], differences, height), next)
    return journal.finish(height)
  }

  private open(): Promise<[IndexedState, Assurance]> {
    return (this.opened ??= Promise.all([IndexedState.open(this.context), Assurance.open(this.context)]))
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
