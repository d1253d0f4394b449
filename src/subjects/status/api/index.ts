import type { ApiPart } from '../../../request/api-part'
import { SquidStatusResolver } from './squid-status'
import { StatusResolver } from './status-resolver'

export const statusApi: ApiPart = { resolvers: [SquidStatusResolver, StatusResolver] }
