import type { ApiPart } from '../../request/route'
import { ReactionResolver } from './resolver'

export const reactionsApi: ApiPart = { resolvers: [ReactionResolver] }
