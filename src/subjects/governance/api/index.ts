import type { ApiPart } from '../../../request/route'
import { CauseResolver } from './cause-resolver'

export const governanceApi: ApiPart = { resolvers: [CauseResolver] }
