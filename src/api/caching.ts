import { visit } from 'graphql'
import type { At } from '../graphql/at'
import { blockWithHash, type BlockRef } from '../heads/blocks'
import { heightOfCursor } from '../heads/cursor'
import type { Served } from '../request/api-part'
import type { Context } from '../request/context'
import type { Operation, RootCall } from './execution/operation'
import type { Prepared } from './execution/operations'
import type { ApiSettings } from './settings'

const USUAL_SECONDS = 300

interface Moment {
  at?: At | null
  fromHeight?: number | null
  toHeight?: number | null
  after?: string | null
  unpinned?: boolean
}

/** `finalized`, `atLeast` and `including` go by the head, which moves. */
async function namesFinalBlock(at: At, finalized: BlockRef, context: Context): Promise<boolean> {
  if (at.finalized || (at.atLeast ?? at.including) != null) return false
  if (at.height != null) return at.height <= finalized.height
  if (at.time != null) return finalized.time !== null && at.time < finalized.time
  if (at.hash == null || !/^0x[\da-f]{64}$/i.test(at.hash)) return false
  return (await blockWithHash(context.database, at.hash.toLowerCase()))?.finalized ?? false
}

async function readsFinalBlocks({ field, given }: RootCall, finalized: BlockRef, context: Context): Promise<boolean> {
  const { at, fromHeight, toHeight, after, unpinned } = given as Moment
  const isFinal = (height: number | null | undefined) => height != null && height <= finalized.height
  const typeOf = (argument: string) => field.args.find(({ name }) => name === argument)?.type.toString()
  const hasCursor = after != null && !unpinned && typeOf('after') === 'Cursor'
  if (hasCursor && !isFinal(heightOfCursor(after))) return false
  // With no lower end, a range would shrink as the index is pruned.
  if (!typeOf('at')) return isFinal(fromHeight) && isFinal(toHeight)
  // A later page reads its cursor's block, whatever `at` says.
  return hasCursor || namesFinalBlock(at ?? {}, finalized, context)
}

/** Says which answers a cache may keep: those that no later block can change. */
export class Caching {
  private readonly fixedReads: Set<string>
  private readonly unsettledFields: Set<string>
  private readonly candidates = new WeakMap<Operation, boolean>()
  private readonly header?: string
  private readonly revalidated: string

  constructor(served: Served[], api: ApiSettings) {
    this.fixedReads = new Set(served.flatMap((part) => part.fixedReads ?? []))
    this.unsettledFields = new Set(served.flatMap((part) => part.unsettledFields ?? []))
    // A development chain is started afresh under the same address.
    const seconds = api.cacheSeconds ?? (api.hasPublicAccounts ? 0 : USUAL_SECONDS)
    // Many CDNs ignore `Vary`, and would hand the answer to those with no key.
    const isPrivate = api.keys.length > 0
    if (seconds > 0) this.header = `${isPrivate ? 'private' : 'public'}, max-age=${seconds}`
    this.revalidated = isPrivate ? 'private, no-cache' : 'no-cache'
  }

  /** For an answer with an ETag, by which a cache can ask whether it still holds. */
  controlOfTagged(isFinal: boolean): string {
    return (isFinal && this.header) || this.revalidated
  }

  /** The `Cache-Control` for an answer without errors, if it may be kept. Ask first: finality may move while it is read. */
  async controlFor({ operation, inputs }: Prepared, context: Context): Promise<string | undefined> {
    if (!this.header || !this.isCandidate(operation)) return undefined
    const [finalized, calls] = [context.heads.head?.finalized, operation.rootCalls(inputs)]
    if (!finalized || !calls) return undefined
    for (const call of calls) if (!(await readsFinalBlocks(call, finalized, context))) return undefined
    return this.header
  }

  private isCandidate(operation: Operation): boolean {
    let is = this.candidates.get(operation)
    if (is !== undefined) return is
    const fields = operation.rootFields.filter((name) => name !== '__typename')
    is = operation.kind === 'query' && fields.length > 0 && fields.every((name) => this.fixedReads.has(name))
    visit(operation.document, { Field: ({ name }) => void (is &&= !this.unsettledFields.has(name.value)) })
    this.candidates.set(operation, is)
    return is
  }
}
