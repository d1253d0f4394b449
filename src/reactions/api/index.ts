import type { ApiPart } from '../../graphql/api-part'
import { ReactionResolver } from './resolver'

export const reactionsApi: ApiPart = { resolvers: [ReactionResolver] }
