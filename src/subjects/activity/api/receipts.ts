import DataLoader from 'dataloader'
import type { Hex } from '../../../chain/chain'
import { UserError } from '../../../errors'
import { BLOCK_COLUMNS, type BlockRef } from '../../../heads/blocks'
import { checkOutsideGaps, readGaps } from '../../../heads/gaps'
import { blockPruned, checkKept, FIRST_HEIGHT, readHistory } from '../../../heads/history'
import { CHANGE_COLUMNS, changeOf, type Change, type ChangeRow } from '../../metasave/feed/change'
import { giveMeaning } from '../../metasave/feed/meaning'
import { blockOrphaned } from '../../../graphql/at'
import { carriesRedacted } from '../../../redaction/in-bytes'
import { valueWithheld, WITHHELD_DIGITS } from '../../../redaction/withheld'
import type { Context } from '../../../request/context'
import { startOfHash } from '../tables'
import { innerCallsOf, type CallRow } from './inner-calls'
import type { DispatchErrorType, Receipt, ReceiptEvent } from './types'

/** An extrinsic, on one branch. */
export interface Place {
  block: BlockRef
  index: number
}

interface ExtrinsicRow {
  hash: Buffer
  unknown_hasher: string | null
  call: string | null
  signer: string | null
  success: boolean | null
  error: string | null
  error_docs: string | null
  fee: string | null
  fee_asset: unknown
  asset_fee: string | null
  weight: string | null
}

const UNKNOWN_HASHER = '(select unknown_hasher from store.chain limit 1)'

function requireKnownHasher({ unknown_hasher: name }: Pick<ExtrinsicRow, 'unknown_hasher'>): void {
  if (name === null) return
  throw new UserError(
    'HASHER_UNSUPPORTED',
    `This chain hashes with ${name}, which is not built in, so the hashes of its extrinsics are not known. Use their ids.`,
  )
}

/** Reads the receipts of one request. Each of their parts takes one statement, however many receipts there are. */
export class Receipts {
  private readonly extrinsics = this.loader<ExtrinsicRow>(
    `select hash, call, signer, success, error, error_docs, fee, fee_asset::json, asset_fee, weight,
       ${UNKNOWN_HASHER}
     from store.extrinsics where height = b.height and index = asked.index`,
  )
  private readonly args = this.loader<{ args: unknown }>(
    'select args::json from store.extrinsics where height = b.height and index = asked.index',
  )
  private readonly events = this.loader<ReceiptEvent>(
    'select index, name, args from store.all_events where height = b.height and slot = asked.index',
    'index',
  )
  private readonly calls = this.loader<CallRow>(
    `select position, parent, depth, name, origin, root, success, error, opaque
     from store.call_entities where height = b.height and extrinsic_index = asked.index`,
    'position',
  )
  private readonly changes = this.loader<ChangeRow>(
    `select ${CHANGE_COLUMNS} from store.changes c where c.height = b.height and c.extrinsic = asked.index`,
    'position',
  )
  private readonly meanings = new DataLoader((lists: readonly Change[][]) => this.withMeaning(lists), { cache: false })
  private readonly bodies = new Map<Hex, Promise<Hex[] | undefined>>()

  constructor(private readonly context: Context) {}

  async at(height: number, index: number): Promise<Receipt | null> {
    const block = await this.blockAt(height)
    return block && this.of({ block, index })
  }

  /** Those of a block, from the index `offset` on. */
  async within(height: number, offset: number, count: number): Promise<Receipt[]> {
    const block = await this.blockAt(height)
    if (!block) return []
    const rows = await this.context.database.prepared<{ index: number }>(
      'select index from store.extrinsic_rows where height = $1 and index >= $2::integer order by index limit $3',
      [height, offset, count],
    )
    const receipts = await Promise.all(rows.map(({ index }) => this.of({ block, index })))
    return receipts.filter((receipt) => receipt !== null)
  }

  private async blockAt(height: number): Promise<BlockRef | null> {
    const [block] = await this.context.database.prepared<BlockRef>(
      `select ${BLOCK_COLUMNS} from store.blocks b where height = $1`,
      [height],
    )
    if (block) return block
    checkKept(await readHistory(this.context.database), height)
    checkOutsideGaps(await readGaps(this.context.database), height)
    return null
  }

  /** For a hash that the chain gave. Null says that no indexed block has it. */
  async withChainHash(hash: Hex): Promise<Receipt | null> {
    const found = await this.withHash(hash)
    if (!found) requireKnownHasher((await this.context.database.prepared<ExtrinsicRow>(`select ${UNKNOWN_HASHER}`))[0])
    return found
  }

  /** The latest, since the same bytes can enter a chain twice. */
  async withHash(hash: Hex, aboveHeight = -1): Promise<Receipt | null> {
    const [found] = await this.context.database.prepared<BlockRef & { index: number }>(
      `with x as materialized (
         select height, index from store.extrinsic_rows
         where ${startOfHash('hash')} = ${startOfHash('$1::bytea')} and hash = $1 and height > $2 and height >= ${FIRST_HEIGHT}
       )
       select ${BLOCK_COLUMNS}, x.index from x join store.blocks b using (height) order by height desc, index desc limit 1`,
      [Buffer.from(hash.slice(2), 'hex'), aboveHeight],
    )
    if (!found) return null
    const { index, ...block } = found
    return this.of({ block, index })
  }

  async of(place: Place): Promise<Receipt | null> {
    const [row] = await this.extrinsics.load(place)
    if (!row) return null
    const { block, index } = place
    const { args, calls, events, changes, meanings } = this
    const readHex = () => this.hexOf(place)
    const readChanges = async () =>
      (await changes.load(place)).map((change) => changeOf(change, block.finalized ? block.height : -1))
    return {
      id: `${block.height}-${index}`,
      get hash() {
        requireKnownHasher(row)
        return `0x${row.hash.toString('hex')}`
      },
      block,
      call: row.call ?? 'Unreadable',
      signer: row.signer,
      success: row.success ?? false,
      error: errorOf(row),
      fee: row.fee,
      feeAsset: row.fee_asset,
      assetFee: row.asset_fee,
      weight: row.weight,
      get hex() {
        return readHex()
      },
      get args() {
        return args.load(place).then((rows) => rows[0]?.args)
      },
      get opaque() {
        return calls.load(place).then((rows) => rows.length === 0 || rows.some(({ opaque }) => opaque))
      },
      get calls() {
        return calls.load(place).then(innerCallsOf)
      },
      get callOutcomes() {
        return calls.load(place).then((rows) => [...new Set(innerCallsOf(rows).map(({ outcome }) => outcome))])
      },
      get events() {
        return events.load(place)
      },
      get changes() {
        return readChanges()
      },
      get changesWithMeaning() {
        return readChanges().then((read) => meanings.load(read))
      },
    }
  }

  private withMeaning(lists: readonly Change[][]): Promise<(Change[] | Error)[]> {
    const changes = lists.flat()
    return this.context.database.snapshot(async (sql) => {
      await giveMeaning(sql, changes, ({ block }) => block.height)
      const blocks = await sql.prepared<{ hash: Hex }>(
        'select hash from store.blocks where height = any($1::integer[])',
        [[...new Set(changes.map(({ block }) => block.height))]],
      )
      const standing = new Set(blocks.map(({ hash }) => hash))
      return lists.map((list) =>
        !list[0] || standing.has(list[0].block.hash) ? list : blockOrphaned(list[0].block.hash),
      )
    })
  }

  private async hexOf(place: Place): Promise<Hex | null> {
    const hex = (await this.body(place.block.hash))?.[place.index] ?? null
    const redactions = (await this.context.heads.redactions()).at(place.block.height)
    if (hex === null || redactions.isEmpty) return hex
    // Its arguments tell for sure, and where there are none its bytes must.
    const [{ args }] = await this.args.load(place)
    const isWithheld = args === null ? carriesRedacted(redactions, hex) : JSON.stringify(args).includes(WITHHELD_DIGITS)
    if (isWithheld) throw valueWithheld('This extrinsic')
    return hex
  }

  private body(hash: Hex): Promise<Hex[] | undefined> {
    const read = async () => {
      const { chain } = await this.context.node()
      return (await chain.request<{ block: { extrinsics: Hex[] } } | null>('chain_getBlock', [hash]))?.block.extrinsics
    }
    if (!this.bodies.has(hash)) this.bodies.set(hash, read())
    return this.bodies.get(hash)!
  }

  /** The block's hash is part of each read, so a fork in mid-request cannot mix two extrinsics into one receipt. */
  private loader<Row>(selection: string, order?: string): DataLoader<Place, Row[]> {
    const text = `select asked.number::integer, b.hash is null as is_orphaned,
        asked.height < ${FIRST_HEIGHT} as is_pruned, part.*
      from unnest($1::integer[], $2::text[], $3::integer[]) with ordinality as asked (height, hash, index, number)
      left join store.blocks b on b.height = asked.height and b.hash = asked.hash
      left join lateral (select true as is_found, * from (${selection}) selection offset 0) part on true
      ${order ? `order by part.${order}` : ''}`
    return new DataLoader(async (places) => {
      const rows = await this.context.database.prepared<
        Row & { number: number; is_orphaned: boolean; is_pruned: boolean; is_found: boolean }
      >(text, [
        places.map(({ block }) => block.height),
        places.map(({ block }) => block.hash),
        places.map(({ index }) => index),
      ])
      const answers = places.map((): Row[] | Error => [])
      const history = rows.some((row) => row.is_pruned) ? await readHistory(this.context.database) : null
      for (const row of rows) {
        const { block } = places[row.number - 1]
        if (row.is_pruned) answers[row.number - 1] = blockPruned(history!, `Block ${block.height}`)
        else if (row.is_orphaned) answers[row.number - 1] = blockOrphaned(block.hash)
        else if (row.is_found) (answers[row.number - 1] as Row[]).push(row)
      }
      return answers
    })
  }
}

function errorOf({ success, error, error_docs: docs }: ExtrinsicRow): DispatchErrorType | null {
  if (success === null) return { pallet: null, name: 'OutcomeUnknown', docs: "The block's events could not be read." }
  if (error === null) return null
  const [first, second] = error.split('.')
  return second ? { pallet: first, name: second, docs } : { pallet: null, name: first, docs }
}
