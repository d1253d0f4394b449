import type { Chain } from '../chain/chain'
import { sameHeads } from '../chain/same-heads'
import type { WatchedNode } from './watched-node'

const LOOK_INTERVAL = 100

/** A recording that the indexer is playing. Waiting on its heads would play it on, so this only looks at them. */
export function watchRecording(chain: Chain): WatchedNode {
  let live: WatchedNode['live']
  const look = async () => {
    const [identity, heads] = [await chain.identity(), chain.lastHeads]
    if (!heads || sameHeads(heads, live?.heads)) return
    live = Object.assign(live ?? {}, { identity, heads })
    node.onChange()
  }
  const lookAgain = () => void look().catch(() => clearInterval(timer))
  const timer = setInterval(lookAgain, LOOK_INTERVAL)
  const node: WatchedNode = {
    label: 'recording',
    matches: () => false,
    get live() {
      return live
    },
    onChange: () => {},
    request: (method, params) => chain.request(method, params),
    storage: (keys, at) => chain.storage(keys, at),
    keys: (prefix, at, after) => chain.keys(prefix, at, after),
    close: () => clearInterval(timer),
  }
  lookAgain()
  return node
}
