import type { ApiPart } from '../../../request/api-part'
import { EarningsResolver } from './earnings-resolver'
import { PoolAccountsResolver } from './pool-accounts-resolver'

export const stakingApi: ApiPart = { resolvers: [EarningsResolver, PoolAccountsResolver] }
