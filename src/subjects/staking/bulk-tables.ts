import type { BulkTable } from '../../store/bulk-rows'

export const EXPOSURES: BulkTable = {
  name: 'store.exposures',
  columns: { height: 'int4', era: 'int4', page: 'int4', validator: 'text', staker: 'text', amount: 'numeric' },
}

export const REWARDS: BulkTable = {
  name: 'store.rewards',
  columns: {
    height: 'int4',
    event: 'int4',
    time: 'timestamptz',
    extrinsic: 'int4',
    era: 'int4',
    page: 'int4',
    validator: 'text',
    stash: 'text',
    destination: 'text',
    payee: 'text',
    amount: 'numeric',
  },
}
