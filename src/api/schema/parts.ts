import 'reflect-metadata'
import type { ApiPart } from '../../request/route'
import { activityApi } from '../../subjects/activity/api'
import { governanceApi } from '../../subjects/governance/api'
import { metasaveApi } from '../../subjects/metasave/api'
import { timelineApi } from '../../subjects/metasave/api/timeline'
import { nodeApi } from '../../node-proxy'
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
