import 'reflect-metadata'
import type { ApiPart } from '../../graphql/api-part'
import { activityApi } from '../../pallets/activity/api'
import { governanceApi } from '../../pallets/governance/api'
import { metasaveApi } from '../../pallets/metasave/api'
import { timelineApi } from '../../pallets/metasave/api/timeline'
import { nodeApi } from '../../pallets/node/api'
import { reactionsApi } from '../../reactions/api'
import { savesApi } from '../../saves/api'

/** Everything that the API serves beside the queries generated from `schema.graphql`. */
export const API_PARTS: ApiPart[] = [
  metasaveApi,
  timelineApi,
  activityApi,
  nodeApi,
  governanceApi,
  savesApi,
  reactionsApi,
]
