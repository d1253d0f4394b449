import { openNode } from '../../src/service/node'
import { BUILT_IN } from '../../src/service/subjects'
import { testSettings } from '../support/settings'

export const everything = { game: null, route: null, key: null }

export async function partsOf(database: any, rpc: string) {
  const node = await openNode({ ...testSettings({ url: '' }), source: { rpc: [rpc] } }, database)
  return { ...node, database, subjects: BUILT_IN }
}
