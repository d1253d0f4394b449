import type { ApiPart } from '../../../graphql/api-part'

export const stakingApi: ApiPart = { resolvers: [] }
