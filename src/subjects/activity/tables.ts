import type { BulkTable } from '../../store/bulk-rows'

const ARGS = { template_id: 'name null', args_account_id: 'account null' } as const

export const EXTRINSICS = {
  name: 'store.extrinsic_rows',
  columns: {
    height: 'int4',
    index: 'int4',
    weight: 'int8 null',
    proof_size: 'int4 null',
    withdraw_event: 'int2 null',
    fee_event: 'int2 null',
    success_event: 'int2 null',
    class: 'int2 null',
    pays_fee: 'bool null',
    success: 'bool null',
    is_opaque: 'bool',
    hash: 'bytea',
    call_id: 'name null',
    signer_id: 'account null',
    fee: 'numeric null',
    error: 'text null',
    error_docs: 'text null',
    ...ARGS,
    args: 'text null',
    fee_asset: 'text null',
    asset_fee: 'numeric null',
  },
} satisfies BulkTable

export const CALLS = {
  name: 'store.call_rows',
  columns: {
    height: 'int4',
    extrinsic: 'int4',
    position: 'int4',
    parent: 'int4',
    depth: 'int4',
    is_root: 'bool',
    success: 'bool',
    is_opaque: 'bool',
    name_id: 'name',
    origin_id: 'account null',
    error: 'text null',
    ...ARGS,
    args: 'text',
  },
} satisfies BulkTable

export const EVENTS = {
  name: 'store.event_rows',
  columns: { height: 'int4', index: 'int4', slot: 'int4', name: 'text', ...ARGS, args: 'text' },
} satisfies BulkTable

export const INVOLVEMENTS = {
  name: 'store.involvement_rows',
  columns: {
    height: 'int4',
    slot: 'int4',
    event: 'int4',
    role: 'int2',
    account_id: 'account',
    counterparty_id: 'account null',
    amount: 'numeric null',
  },
} satisfies BulkTable

export const UNREADABLE = {
  name: 'store.unreadable',
  columns: { height: 'int4', index: 'int4', kind: 'text', reason: 'text', bytes: 'bytea null' },
} satisfies BulkTable

export const TABLES = [EXTRINSICS, CALLS, EVENTS, INVOLVEMENTS, UNREADABLE]

/** Stored as their places here. */
export const ROLES = ['SIGNED', 'ORIGIN', 'SENT', 'RECEIVED', 'REWARDED', 'SLASHED'] as const
export type Role = (typeof ROLES)[number]

/** A slot orders the parts of a block: an extrinsic's index, or one of these. */
export const BEFORE_EXTRINSICS = -1
export const AFTER_EXTRINSICS = 2 ** 31 - 1

/** The start of an extrinsic's hash tells it from nearly all others. Queries must spell it as the index does. */
export const startOfHash = (hash: string) => `substr(${hash}, 1, 7)`
