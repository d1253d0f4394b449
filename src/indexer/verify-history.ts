import type { Runtime } from '@subsquid/substrate-runtime'
import type { BlockId } from '../chain/chain'
import { NoProofs, StateUnavailable } from '../chain/errors'
import { UserError } from '../errors'
import { checkOutsideGaps, gapsWithin, readGaps } from '../heads/gaps'
import type { Findings, HistoryFindings, StoredBlock } from '../subject'
import type { IndexParts } from './pipeline'
import { Progress } from './progress'
import { bestSharedBlock, noteOfGaps, openForVerifying, timeOfLastFork } from './verify'

const WINDOW = 500

export interface Range {
  from?: number
  to?: number
}

type Row = BlockId & { specVersion: number }

/** Proves stored blocks one by one, up to the first that is wrong. It may run beside an indexer. */
export async function verifyHistory(parts: IndexParts, asked: Range): Promise<Findings[]> {
  const { database, chain, subjects } = parts
  const { stored, contextAt } = await openForVerifying(parts)
  const { from, to } = await rangeOf(parts, asked, stored.firstHeight)
  const progress = new Progress(from, to, ['Proving', 'Proved'])
  const notes: Findings[] = []
  let last: StoredBlock | undefined
  try {
    for (let next = from; next <= to;) {
      const lastFork = await timeOfLastFork(database)
      const isOvertaken = async () => lastFork !== (await timeOfLastFork(database))
      const rows = await database.query<Row>(
        'select height, hash, spec_version as "specVersion" from store.blocks where height between $1 and $2 order by height limit $3',
        // The last block again, in case a fork has replaced it.
        [last?.height ?? next, to, WINDOW],
      )
      const parent = rows[0]?.hash === last?.hash ? last : undefined
      if (parent) rows.shift()
      if (rows.length === 0) break
      const examine = async () => {
        const blocks = await withRuntimes(parts, rows, parent)
        const context = contextAt(rows.at(-1)!.height)
        return {
          blocks,
          found: await Promise.all(subjects.flatMap((each) => each.verifyHistory?.(context, blocks) ?? [])),
        }
      }
      const { blocks, found } = await examine().catch(async (error: unknown) => {
        if (error instanceof StateUnavailable && (await isOvertaken())) return { blocks: [], found: [] }
        throw error instanceof NoProofs ? new NoProofs(`History cannot be proved. ${error.message} ${WITHOUT}`) : error
      })
      const wrong = found.find(({ wrongAt }) => wrongAt !== undefined)
      if (blocks.length === 0 || (wrong && (await isOvertaken()))) continue
      if (wrong) return [wrong, remedyFor(wrong, from > stored.firstHeight && wrong.wrongAt === from)]
      notes.push(...found)
      last = { ...blocks.at(-1)!, parent: undefined }
      next = last.height + 1
      progress.reach(last.height)
    }
  } finally {
    progress.stop()
  }
  const how = chain.isRecorded ? "the recording's storage" : 'the storage that its state root proves'
  const lines = [`At each block from ${from} to ${last?.height ?? to}, all entries and permissions equal ${how}.`]
  return [...notes, { isEqual: true, lines }, noteOfGaps(gapsWithin(await readGaps(database), from, to))]
}

const WITHOUT =
  'Name an archive node that has state_getReadProof, or leave out --history to compare the best block alone.'

function remedyFor({ wrongAt }: HistoryFindings, mayBeEarlier: boolean): Findings {
  const line = mayBeEarlier
    ? `Block ${wrongAt} is wrong, and was the first to be checked. Run this again with a lower --from to find where that begins.`
    : `Block ${wrongAt} is the first that is wrong. Stop the indexer and run \`metasave reindex --from ${wrongAt} --prove every-block\`.`
  return { isEqual: false, lines: [line] }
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

async function withRuntimes(parts: IndexParts, rows: Row[], parent: StoredBlock | undefined): Promise<StoredBlock[]> {
  const runtimes = await runtimesOf(parts, rows)
  return rows.map(({ height, hash }, place) => {
    const block = { height, hash, runtime: runtimes[place], parent: parent?.height === height - 1 ? parent : undefined }
    return (parent = block)
  })
}

/** The node is asked about the ends of a run of blocks, and about more only where they differ. */
async function runtimesOf(parts: IndexParts, rows: Row[]): Promise<Runtime[]> {
  const [first, last] = await Promise.all([rows[0], rows.at(-1)!].map((row) => parts.decoder.stateAt(row)))
  const isOneVersion = rows.every(({ specVersion }) => specVersion === rows[0].specVersion)
  if (rows.length === 1 || (isOneVersion && first.runtime === last.runtime)) return rows.map(() => first.runtime)
  const half = rows.length >> 1
  return [...(await runtimesOf(parts, rows.slice(0, half))), ...(await runtimesOf(parts, rows.slice(half)))]
}
