import type { ApiPart } from '../../../graphql/api-part'

export const governanceApi: ApiPart = { resolvers: [] }
