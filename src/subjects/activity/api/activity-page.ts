import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import { BLOCK_COLUMNS, type BlockRef } from '../../../heads/blocks'
import { FIRST_HEIGHT, isPruned, noteOfPruning, readHistory } from '../../../heads/history'
import type { Context } from '../../../request/context'
import type { Order } from '../../../graphql/enums'
import { quoted } from '../../../graphql/scalars'
import { accountId } from '../../../store/dictionary'
import { AFTER_EXTRINSICS, BEFORE_EXTRINSICS, ROLES, type Role } from '../tables'
import { Receipts } from './receipts'
import type { Activity, ActivityPage } from './types'

export interface ActivityRequest {
  address: Hex
  roles?: Role[] | null
  order: Order
  first: number
  after?: string | null
}

interface Row extends BlockRef {
  slot: number
  event: number
  role: number
  counterparty: string | null
  amount: string | null
  success: boolean | null
  error: string | null
}

/** An item's height, slot, event and role, which order an account's activity. */
type Place = [number, number, number, number]

const LARGEST = 2 ** 31 - 1
const CURSOR = /^activity1 (\d{1,10}) (-1|\d{1,10}) (-1|\d{1,10}) (\d)$/

function encodeCursor({ height, slot, event, role }: Row): string {
  return Buffer.from(`activity1 ${height} ${slot} ${event} ${role}`).toString('base64url')
}

function decodeCursor(cursor: string): Place {
  const place = CURSOR.exec(Buffer.from(cursor, 'base64url').toString())?.slice(1).map(Number)
  if (place?.every((part) => part <= LARGEST)) return place as Place
  throw new UserError(
    'BAD_CURSOR',
    `${quoted(cursor)} is not a cursor of \`activity\`. Pass one exactly as that query gave it.`,
  )
}

export async function readActivity(context: Context, request: ActivityRequest): Promise<ActivityPage> {
  const { order, first, after } = request
  const { addresses } = await context.heads.facts()
  const from: Place = after != null ? decodeCursor(after) : order === 'ASC' ? [-1, 0, 0, 0] : [LARGEST, 0, 0, 0]
  const roles = (request.roles ?? ROLES).map((role) => ROLES.indexOf(role))
  const beyond = order === 'ASC' ? '>' : '<'
  const sorted = (...columns: string[]) =>
    `order by ${columns.map((column) => `${column} ${order}`).join(', ')} limit $7`
  const place = ['height', 'slot', 'event', 'role']
  // Not an equality: where a few accounts do nearly all, the planner would look for a quiet one's rows among everyone's.
  // `+ 0` keeps it from the index of heights likewise.
  const isOwn = (column: string) =>
    `(${column}, height) ${beyond}= (${accountId('$1')}, $3) and ${column} ${order === 'ASC' ? '<' : '>'}= ${accountId('$1')}
     and height + 0 >= ${FIRST_HEIGHT}`
  // Each side is cut to a page by its own index before the two are merged.
  const rows = await context.database.prepared<Row>(
    `select ${BLOCK_COLUMNS}, slot, event, role, counterparty, amount, success, error from (
       (select height, slot, event, role, counterparty, amount, success, error from store.involvement_outcomes
        where ${isOwn('account_id')} and role = any($2::integer[]) and (height, slot, event, role) ${beyond} ($3, $4, $5, $6::smallint)
        ${sorted('account_id', ...place)})
       union all
       (select height, index, -1, 0, null, null, success, error from store.extrinsics
        where ${isOwn('signer_id')} and 0 = any($2::integer[])
          and (height, index, -1, 0) ${beyond} ($3, $4, $5, $6::smallint)
        ${sorted('signer_id', 'height', 'index')})
     ) item join store.blocks b using (height) ${sorted(...place)}`,
    [addresses.encode(request.address), roles, ...from, first + 1],
  )
  const history = after == null ? null : await readHistory(context.database)
  if (history && isPruned(history, from[0])) {
    const message = `The cursor is at block ${from[0]}, and ${noteOfPruning(history)}. Start again without it.`
    throw new UserError('CURSOR_EXPIRED', message)
  }
  const page = rows.slice(0, first)
  const receipts = new Receipts(context)
  const items = page.map(({ slot, event, role, counterparty, amount, success, error, ...block }): Activity => ({
    role: ROLES[role],
    block,
    counterparty,
    amount,
    success,
    error,
    get receipt() {
      return slot === BEFORE_EXTRINSICS || slot === AFTER_EXTRINSICS ? null : receipts.of({ block, index: slot })
    },
  }))
  return { items, cursor: page.length > 0 ? encodeCursor(page.at(-1)!) : (after ?? null), hasMore: rows.length > first }
}
