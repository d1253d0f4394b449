import { Field, InputType, Int } from 'type-graphql'
import type { BlockId, Hex } from '../chain/chain'
import { UserError } from '../errors'
import {
  blockAtHeight,
  blockAtTime,
  blockWithHash,
  LEVEL_WITHIN_BLOCKS,
  readHead,
  type BlockRef,
  type Head,
} from '../heads/blocks'
import { notReady } from '../heads/chain-facts'
import { AHEAD_WAIT_MS, cursorAhead } from '../heads/cursor'
import { checkMoment, checkOutsideGaps } from '../heads/gaps'
import { blockPruned, checkKept, isPruned } from '../heads/history'
import { isOrphaned, locate } from '../heads/locate'
import { requireTimesAround } from '../heads/times'
import type { Sql } from '../store/sql'
import type { Context } from '../request/context'
import { DateTimeScalar, quoted } from './scalars'

const WAIT_MS = 10_000

@InputType({
  description:
    'Chooses the block to read. Give at most one of `height`, `hash`, `time` and `finalized`. With none, it means the best indexed block.',
})
export class At {
  @Field(() => Int, { nullable: true, description: 'The block at this height.' }) height?: number | null
  @Field(() => String, {
    nullable: true,
    description: 'The block with this hash. If a fork has undone it, the query fails with `BLOCK_ORPHANED`.',
  })
  hash?: string | null
  @Field(() => DateTimeScalar, { nullable: true, description: 'The last block at or before this moment.' })
  time?: Date | null
  @Field(() => Boolean, { nullable: true, description: 'If true, the newest finalized block.' }) finalized?:
    boolean | null
  @Field(() => Int, {
    nullable: true,
    description: 'First wait, for up to 10 seconds, until this height is indexed. Use it to read your own write.',
  })
  atLeast?: number | null
  @Field(() => String, {
    nullable: true,
    description: 'Like `atLeast`, but waits for the block with this hash, so a block of another fork does not count.',
  })
  including?: string | null
}

export function namesABlock(at: At | null | undefined): boolean {
  return (at?.height ?? at?.hash ?? at?.time ?? at?.finalized) != null
}

/** The height, where `at` is that and nothing else. One statement can read there, with no block to find first. */
export function plainHeightOf(at: At | null | undefined): number | undefined {
  return at && (at.hash ?? at.time ?? at.finalized ?? at.atLeast ?? at.including) == null
    ? (at.height ?? undefined)
    : undefined
}

export function checkHeight(name: string, height: number | null | undefined): void {
  if (height != null && height < 0)
    throw new UserError('BAD_HEIGHT', `\`${name}\` is ${height}, and heights start at 0.`)
}

function parseHash(name: string, hash: string): Hex {
  if (/^0x[\da-f]{64}$/i.test(hash)) return hash.toLowerCase()
  throw new UserError('BAD_HASH', `\`${name}\` is ${quoted(hash)}, and a block hash is 0x and 64 hex digits.`)
}

export function blockOrphaned(block: string): UserError {
  return new UserError('BLOCK_ORPHANED', `A fork has undone block ${block}. Read again at a block that stands.`)
}

/** Waits until the state that `at` picks has what `atLeast` and `including` ask for. */
async function awaitWrite({ database, heads, signal }: Context, at: At): Promise<void> {
  const including = at.including == null ? null : parseHash('including', at.including)
  const hasArrived = async (head: Head) => {
    const { height } = at.finalized ? head.finalized : head.best
    if (height < (at.atLeast ?? 0)) return false
    if (!including) return true
    const block = await blockWithHash(database, including)
    if (!block && (await isOrphaned(database, head, including))) throw blockOrphaned(including)
    return block !== undefined && block.height <= height
  }
  if (await heads.when(hasArrived, signal, WAIT_MS)) return
  const awaited = `Block ${including ?? at.atLeast} was not ${at.finalized ? 'finalized' : 'indexed'}`
  const places = [
    heads.head?.gaps.length ? 'in one of `status.gaps`' : [],
    heads.head?.prunedFrom != null ? 'below `status.firstHeight`' : [],
  ].flat()
  const unless = including && places.length > 0 ? `, unless it is ${places.join(' or ')}` : ''
  throw new UserError('BLOCK_NOT_INDEXED', `${awaited} within ${WAIT_MS / 1000} s. Try again${unless}.`)
}

async function findBlock(sql: Sql, at: At): Promise<{ block: BlockRef; head: Head }> {
  const head = await readHead(sql)
  if (!head) throw notReady()
  const missing = (what: string) => {
    const held = `${head.firstHeight} to ${head.best.height}${head.gaps.length > 0 ? ', but for `status.gaps`' : ''}`
    return new UserError('BLOCK_NOT_INDEXED', `${what}. The index has blocks ${held}.`)
  }

  let block: BlockRef | undefined = at.finalized ? head.finalized : head.best
  if (at.height != null) {
    checkKept(head, at.height)
    checkOutsideGaps(head.gaps, at.height)
    block = await blockAtHeight(sql, at.height)
    if (!block) throw missing(`There is no block ${at.height}`)
  } else if (at.hash != null) {
    const hash = parseHash('hash', at.hash)
    block = await blockWithHash(sql, hash)
    if (!block) throw (await isOrphaned(sql, head, hash)) ? blockOrphaned(hash) : missing(`There is no block ${hash}`)
    checkKept(head, block.height)
  } else if (at.time != null) {
    await requireTimesAround(sql, at.time, 'BLOCK_NOT_INDEXED')
    block = await blockAtTime(sql, at.time)
    if (isPruned(head, block?.height ?? -1)) throw blockPruned(head, `The time ${at.time.toISOString()}`)
    if (!block) throw missing(`There is no block at or before ${at.time.toISOString()}`)
    checkMoment(head.gaps, at.time, block)
    const isPastTheEnd = block.height === head.best.height && block.time?.getTime() !== at.time.getTime()
    if (isPastTheEnd && (head.chainHeight ?? 0) - block.height > LEVEL_WITHIN_BLOCKS)
      throw missing(`The chain is at block ${head.chainHeight}, and the index has not got to ${at.time.toISOString()}`)
  }
  if (at.including != null && !(await blockWithHash(sql, at.including.toLowerCase()))) throw blockOrphaned(at.including)
  return { block, head }
}

async function prepare(context: Context, at: At): Promise<void> {
  if ([at.height, at.hash, at.time, at.finalized || null].filter((field) => field != null).length > 1) {
    throw new UserError('BAD_INPUT', '`at` takes at most one of height, hash, time and finalized.')
  }
  checkHeight('height', at.height)
  checkHeight('atLeast', at.atLeast)
  if (at.atLeast != null || at.including != null) await awaitWrite(context, at)
}

/** The block that `at` means. To read the index at it, use `readAt`. */
export async function resolveAt(context: Context, at: At | null | undefined): Promise<BlockRef> {
  await prepare(context, at ?? {})
  return (await findBlock(context.database, at ?? {})).block
}

/** Reads the index at the block that `at` means, with no fork between finding the block and reading. */
export async function readAt<Result>(
  context: Context,
  at: At | null | undefined,
  read: (sql: Sql, block: BlockRef, head: Head) => Promise<Result>,
): Promise<Result> {
  await prepare(context, at ?? {})
  return context.database.snapshot(async (sql) => {
    const { block, head } = await findBlock(sql, at ?? {})
    return read(sql, block, head)
  })
}

/** Reads the index at the block where a cursor stands. */
export async function readAtCursor<Result>(
  { database, heads, signal }: Context,
  cursor: BlockId,
  read: (sql: Sql, block: BlockRef, head: Head) => Promise<Result>,
): Promise<Result> {
  let result!: Result
  const tryToRead = () =>
    database.snapshot(async (sql) => {
      const head = await readHead(sql)
      const location = head && (await locate(sql, head, cursor))
      if (!location || location.is === 'ahead') return false
      if (location.is === 'orphaned') throw blockOrphaned(String(cursor.height))
      result = await read(sql, location.block, head)
      return true
    })
  if ((await tryToRead()) || (await heads.when(tryToRead, signal, AHEAD_WAIT_MS))) return result
  throw cursorAhead(cursor)
}
