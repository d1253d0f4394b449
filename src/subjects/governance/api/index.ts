import type { ApiPart } from '../../../request/api-part'
import { CauseResolver } from './cause-resolver'

export const governanceApi: ApiPart = { resolvers: [CauseResolver] }
