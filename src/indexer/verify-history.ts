import type { Runtime } from '@subsquid/substrate-runtime'
import { NoProofs, StateUnavailable } from '../chain/errors'
import { UserError } from '../errors'
import { BLOCK_COLUMNS, type BlockRef } from '../heads/blocks'
import { checkOutsideGaps, gapsWithin, readGaps } from '../heads/gaps'
import { blockPruned, isPruned, readHistory } from '../heads/history'
import type { Sql } from '../store/sql'
import type { Findings, StoredBlock, SubjectContext, WrongBlock } from '../subject'
import type { IndexParts } from './pipeline'
import { Progress } from './progress'
import { bestSharedBlock, noteOfGaps, openForVerifying, timeOfLastFork } from './verify'

const WINDOW = 500

export interface Range {
  from?: number
  to?: number
}

type Row = BlockRef & { specVersion: number }

/** Proves stored blocks one by one, up to the first that is wrong. It may run beside an indexer. */
export async function verifyHistory(parts: IndexParts, asked: Range): Promise<Findings[]> {
  const { database, chain } = parts
  const { stored, contextAt } = await openForVerifying(parts)
  const range = await rangeOf(parts, asked, stored.firstHeight)
  const { to } = range
  let { from } = range
  const progress = new Progress(from, to, ['Proving', 'Proved'])
  let last: StoredBlock | undefined
  try {
    for (let isDone = false; !isDone;) {
      const lastFork = await timeOfLastFork(database)
      const next = last ? last.height + 1 : from
      const rows = await nextRows(database, next, to)
      const wasWhole = !isPruned(await readHistory(database), next)
      if (wasWhole && rows.length === 0) break
      const [outcome] = wasWhole
        ? await Promise.allSettled([examine(parts, contextAt(rows.at(-1)!.height), rows, last)])
        : []
      const history = await readHistory(database)
      if (!outcome || isPruned(history, next)) {
        if (asked.from !== undefined || history.firstHeight > to) throw blockPruned(history, `Block ${next}`)
        // Pruning has overtaken it, so it starts again with a lead of twice what it lost.
        from = Math.min(to, 3 * history.firstHeight - 2 * next)
        last = undefined
        continue
      }
      const isFinal = rows.at(-1)!.finalized
      if (!isFinal && lastFork !== (await timeOfLastFork(database))) continue
      if (outcome.status === 'rejected') throw explained(outcome.reason)
      const { wrong } = outcome.value
      if (wrong) return [{ isEqual: false, lines: [...wrong.lines, remedyFor(wrong.height, from, stored.firstHeight)] }]
      last = outcome.value.last
      isDone = !isFinal
      progress.reach(last.height)
    }
  } finally {
    progress.stop()
  }
  if (!last) throw new UserError('NO_INDEX', `The index no longer has block ${from}.`)
  const how = chain.isRecorded ? "the recording's storage" : 'the storage that its state root proves'
  const lines = [`At each block from ${from} to ${last.height}, all entries and permissions equal ${how}.`]
  return [{ isEqual: true, lines }, noteOfGaps(gapsWithin(await readGaps(database), from, to))]
}

/** Some final blocks, or else all the others, which are done again together after a fork. */
async function nextRows(database: Sql, from: number, to: number): Promise<Row[]> {
  const read = (last: string, limit: number | null) =>
    database.query<Row>(
      `select ${BLOCK_COLUMNS}, spec_version as "specVersion" from store.blocks b
       where height between $1 and ${last} order by height limit $3`,
      [from, to, limit],
    )
  const final = await read('least($2, (select finalized_height from store.chain))', WINDOW)
  return final.length > 0 ? final : read('$2', null)
}

async function examine(parts: IndexParts, context: SubjectContext, rows: Row[], parent: StoredBlock | undefined) {
  const runtimes = await runtimesOf(parts, rows)
  const blocks = rows.map(({ height, hash }, place) => {
    const block = { height, hash, runtime: runtimes[place], parent: parent?.height === height - 1 ? parent : undefined }
    return (parent = block)
  })
  const found = await Promise.all(parts.subjects.map((subject) => subject.verifyHistory?.(context, blocks)))
  const [wrong] = found.flatMap((block) => block ?? []).sort((a, b) => a.height - b.height)
  return { wrong: wrong as WrongBlock | undefined, last: { ...blocks.at(-1)!, parent: undefined } }
}

function explained(error: unknown): unknown {
  const remedy =
    'Name an archive node that has state_getReadProof, or leave out --history to compare the best block alone.'
  return error instanceof NoProofs ? new NoProofs(`History cannot be proved. ${error.message} ${remedy}`) : error
}

function remedyFor(wrong: number, from: number, firstHeight: number): string {
  return wrong === from && from > firstHeight
    ? `Block ${wrong} is wrong, and was the first to be checked. Run this again with a lower --from to find where that begins.`
    : `Block ${wrong} is the first that is wrong. Stop the indexer and run \`metasave reindex --from ${wrong} --prove every-block\`.`
}

async function rangeOf({ database, chain }: IndexParts, asked: Range, firstHeight: number): Promise<Required<Range>> {
  const [best, oldest] = await Promise.all([bestSharedBlock(database, chain, false), chain.oldestState()])
  for (const [flag, height] of Object.entries(asked)) {
    if (height === undefined || (height >= firstHeight && height <= best.height)) continue
    const held = `The index and the node both have blocks ${firstHeight} to ${best.height}.`
    throw new UserError('BAD_HEIGHT', `--${flag} ${height} is not among the blocks that can be proved. ${held}`)
  }
  const { from = firstHeight, to = best.height } = asked
  if (from > to) throw new UserError('BAD_HEIGHT', `--to ${to} is below --from ${from}.`)
  checkOutsideGaps(await readGaps(database), from, to)
  if (from < oldest)
    throw new StateUnavailable(
      `The node has no state below block ${oldest}.`,
      'Use an archive node, or a higher --from.',
    )
  return { from, to }
}

/** The node is asked about the ends of a run of blocks, and about more only where they differ. */
async function runtimesOf(parts: IndexParts, rows: Row[]): Promise<Runtime[]> {
  const [first, last] = await Promise.all([rows[0], rows.at(-1)!].map((row) => parts.decoder.stateAt(row)))
  const isOneVersion = rows.every(({ specVersion }) => specVersion === rows[0].specVersion)
  if (rows.length === 1 || (isOneVersion && first.runtime === last.runtime)) return rows.map(() => first.runtime)
  const half = rows.length >> 1
  return [...(await runtimesOf(parts, rows.slice(0, half))), ...(await runtimesOf(parts, rows.slice(half)))]
}
