import type { ApiPart } from '../../../request/api-part'
import { GapResolver } from './gap-resolver'
import { SquidStatusResolver } from './squid-status'
import { StatusResolver } from './status-resolver'

export const statusApi: ApiPart = {
  resolvers: [SquidStatusResolver, StatusResolver, GapResolver],
  pointReads: ['status', 'squidStatus'],
}
