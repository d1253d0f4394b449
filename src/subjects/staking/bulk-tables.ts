import type { BulkTable } from '../../store/bulk-rows'

export const EXPOSURES = {
  name: 'store.exposures',
  columns: { height: 'int4', era: 'int4', page: 'int4 null', validator: 'text', staker: 'text', amount: 'numeric' },
} satisfies BulkTable

export const REWARDS = {
  name: 'store.rewards',
  columns: {
    height: 'int4',
    event: 'int4',
    time: 'timestamptz null',
    extrinsic: 'int4 null',
    era: 'int4 null',
    page: 'int4 null',
    validator: 'text null',
    stash: 'text',
    destination: 'text null',
    payee: 'text null',
    amount: 'numeric',
    incentive: 'bool',
  },
} satisfies BulkTable
