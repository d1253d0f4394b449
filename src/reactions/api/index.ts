import type { ApiPart } from '../../request/api-part'
import { ReactionResolver } from './resolver'

export const reactionsApi: ApiPart = { resolvers: [ReactionResolver] }
