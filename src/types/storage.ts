export * as staking from './staking/storage'
export * as nominationPools from './nomination-pools/storage'
export * as treasury from './treasury/storage'
export * as bounties from './bounties/storage'
