import type { BulkTable } from '../../store/bulk-rows'

export const EXTRINSICS: BulkTable = {
  name: 'store.extrinsics',
  columns: {
    height: 'int4',
    index: 'int4',
    weight: 'int8',
    proof_size: 'int8',
    withdraw_event: 'int4',
    fee_event: 'int4',
    success_event: 'int4',
    class: 'int2',
    pays_fee: 'bool',
    success: 'bool',
    is_opaque: 'bool',
    hash: 'bytea',
    call: 'text',
    signer: 'text',
    fee: 'numeric',
    error: 'text',
    error_docs: 'text',
    args: 'text',
  },
}

export const CALLS: BulkTable = {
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
    origin: 'text',
    error: 'text',
    args: 'text',
  },
}

export const EVENTS: BulkTable = {
  name: 'store.events',
  columns: { height: 'int4', index: 'int4', slot: 'int4', name: 'text', args: 'text' },
}

export const INVOLVEMENTS: BulkTable = {
  name: 'store.involvements',
  columns: {
    height: 'int4',
    slot: 'int4',
    event: 'int4',
    role: 'int2',
    account: 'text',
    counterparty: 'text',
    amount: 'numeric',
  },
}

export const UNREADABLE: BulkTable = {
  name: 'store.unreadable',
  columns: { height: 'int4', index: 'int4', kind: 'text', reason: 'text', bytes: 'bytea' },
}

export const TABLES = [EXTRINSICS, CALLS, EVENTS, INVOLVEMENTS, UNREADABLE]

/** Stored as their places here. */
export const ROLES = ['SIGNED', 'ORIGIN', 'SENT', 'RECEIVED', 'REWARDED', 'SLASHED'] as const
export type Role = (typeof ROLES)[number]

/** A slot orders the parts of a block: an extrinsic's index, or one of these. */
export const BEFORE_EXTRINSICS = -1
export const AFTER_EXTRINSICS = 2 ** 31 - 1
