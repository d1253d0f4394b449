export * as staking from './staking/constants'
export * as nominationPools from './nomination-pools/constants'
