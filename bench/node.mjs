import { join } from 'node:path'
import { root } from '../scripts/run.mjs'
import { launch } from './processes.mjs'

/**
 * The tests' node, in a process of its own. With `from`, it hides the blocks above that height until `next` reveals
 * them one by one. `latency` is in ms. The state of each block from `hashFrom` on is hashed before it answers.
 */
export async function launchNode(file, options = {}) {
  const script = join(root, 'bench/node-process.mjs')
  const node = launch(process.execPath, ['--max-old-space-size=12000', script, file, JSON.stringify(options)])
  const [, address] = await node.says(/listening on ws:\/\/(\S+)/)
  const call = async (method, ...params) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const { result, error } = await (await fetch(`http://${address}`, { method: 'POST', body })).json()
    if (error) throw new Error(error.message)
    return result
  }
  const heads = () => call('bench_next', 0)
  return Object.assign(node, {
    url: `ws://${address}`,
    next: () => call('bench_next', 1),
    playFrom: (height) => call('bench_playFrom', height),
    heads,
    finalizedHeight: async () => (await heads()).finalized.height,
  })
}
