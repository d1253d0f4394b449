import type { BulkTable } from '../../store/bulk-rows'

export const EXTRINSICS = {
  name: 'store.extrinsics',
  columns: {
    height: 'int4',
    index: 'int4',
    weight: 'int8 null',
    proof_size: 'int8 null',
    withdraw_event: 'int4 null',
    fee_event: 'int4 null',
    success_event: 'int4 null',
    class: 'int2 null',
    pays_fee: 'bool null',
    success: 'bool null',
    is_opaque: 'bool',
    hash: 'bytea',
    call: 'text null',
    signer: 'text null',
    fee: 'numeric null',
    error: 'text null',
    error_docs: 'text null',
    args: 'text null',
    fee_asset: 'text null',
    asset_fee: 'numeric null',
  },
} satisfies BulkTable

export const CALLS = {
  name: 'store.calls',
  columns: {
    height: 'int4',
    extrinsic: 'int4',
    position: 'int4',
    parent: 'int4',
    depth: 'int4',
    is_root: 'bool',
    success: 'bool',
    is_opaque: 'bool',
    name: 'text',
    origin: 'text null',
    error: 'text null',
    args: 'text',
  },
} satisfies BulkTable

export const EVENTS = {
  name: 'store.events',
  columns: { height: 'int4', index: 'int4', slot: 'int4', name: 'text', args: 'text' },
} satisfies BulkTable

export const INVOLVEMENTS = {
  name: 'store.involvements',
  columns: {
    height: 'int4',
    slot: 'int4',
    event: 'int4',
    role: 'int2',
    account: 'text',
    counterparty: 'text null',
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
