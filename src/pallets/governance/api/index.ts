import type { ApiPart } from '../../../graphql/api-part'
import { CauseResolver } from './cause-resolver'

export const governanceApi: ApiPart = { resolvers: [CauseResolver] }
