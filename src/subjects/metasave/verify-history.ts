import type { Hex } from '../../chain/chain'
import { readAhead } from '../../chain/read-ahead'
import { parseAddress } from '../../decode/address'
import { UserError } from '../../errors'
import type { StoredBlock, SubjectContext, WrongBlock } from '../../subject'
import { Comparison } from './comparison'
import { IndexedState } from './indexed-state'
import { authorityRecord, dataRecord, type MetasaveRecord, type Route } from './record'
import { releaseOf } from './release'
import { describeAll } from './verify'
import { byChanges } from './witness'

/** The records that the index has changes of, by height. */
async function changedRecords({ committed }: SubjectContext, from: number, to: number) {
  const rows = await committed.query<{ height: number; game: string | null; account: string | null; route: Route }>(
    `select height, game, player as account, route from store.changes where height between $1 and $2
     union select height, null, account, null from store.permission_changes where height between $1 and $2`,
    [from, to],
  )
  const byHeight = new Map<number, MetasaveRecord[]>()
  for (const { height, game, account, route } of rows) {
    const key = account && parseAddress(account)
    const record = game === null ? authorityRecord(key!) : dataRecord(Number(game), key, route)
    if (!byHeight.has(height)) byHeight.set(height, [])
    byHeight.get(height)!.push(record)
  }
  return byHeight
}

/** Where the index is right at a block's parent, it is right at the block if they agree on what either changed. */
export async function verifyHistory(context: SubjectContext, blocks: StoredBlock[]): Promise<WrongBlock | null> {
  const witness = byChanges(context.chain)
  const changed = await changedRecords(context, blocks[0].height, blocks.at(-1)!.height)
  const cases = blocks.flatMap(({ height, hash, runtime, parent }) => {
    const layout = releaseOf(runtime)?.layout
    if (!layout) return []
    const since = parent && releaseOf(parent.runtime)?.layout.equals(layout) ? parent.hash : null
    const named = new Map<Hex, MetasaveRecord>(changed.get(height)?.map((record) => [layout.keyOf(record), record]))
    return { height, named, inquiry: { layout, since, at: hash, keys: [...named.keys()], suspected: [] } }
  })
  for await (const [{ height, named, inquiry }, readings] of readAhead(cases, (each) => witness.read(each.inquiry))) {
    const belief = IndexedState.at({ ...context, committedHeight: () => height })
    const comparison = await new Comparison(inquiry.layout, height, belief).run(readings, witness.lists(inquiry), named)
    if (comparison.differences.length > 0)
      return { height, lines: describeAll(comparison.differences, context.addresses) }
    if (comparison.holes.length > 0) {
      throw new UserError(
        'REPLY_TOO_BIG',
        `Block ${height} cannot be proved: a proof is too big for the node to send. Raise its --rpc-max-response-size, ` +
          `or end before it with --to.`,
      )
    }
  }
  return null
}
