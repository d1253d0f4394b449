import type { ApiPart } from '../../../graphql/api-part'

export const metasaveApi: ApiPart = { resolvers: [] }
