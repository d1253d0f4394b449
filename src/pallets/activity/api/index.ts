import type { ApiPart } from '../../../graphql/api-part'

export const activityApi: ApiPart = { resolvers: [] }
