// Picks the block to read at, from what the game trusts and from nothing else.
import { MetasaveError, type Metasave } from '../index'
import { parseHex } from './digits'
import { badOptions, quoted, unreachable } from './errors'
import { HASH_DIGITS } from './trie'
import { nodeUrl, TrustedNode } from './trusted-node'
import type { FinalizedHash, Trust } from './types'

/** Gives the digits of a finalized block's hash. */
export type BlockPicker = (signal: AbortSignal | undefined) => Promise<string>

function parseHash(text: unknown): string | null {
  const digits = parseHex(text)
  return digits?.length === HASH_DIGITS ? digits : null
}

async function finalizedHashOf(node: TrustedNode): Promise<string> {
  const hash = parseHash(await node.call('chain_getFinalizedHead'))
  if (!hash) throw node.fault('gave no finalized hash')
  return hash
}

async function finalizedBlockOf(node: TrustedNode) {
  const hash = await finalizedHashOf(node)
  const { number } = ((await node.call('chain_getHeader', `0x${hash}`)) ?? {}) as { number?: unknown }
  if (typeof number !== 'string' || !/^0x[\da-f]{1,13}$/i.test(number))
    throw node.fault('gave no header for its finalized block')
  return { node, hash, height: Number(number) }
}

/** Nodes are rarely level, so it is the lowest finalized block, which all must have on their chains. */
async function agreedHash(nodes: TrustedNode[]): Promise<string> {
  if (nodes.length === 1) return finalizedHashOf(nodes[0])
  const heads = await Promise.all(nodes.map(finalizedBlockOf))
  const lowest = heads.reduce((low, head) => (head.height < low.height ? head : low))
  const confirm = async ({ node, hash, height }: typeof lowest) => {
    const own = height === lowest.height ? hash : parseHash(await node.call('chain_getBlockHash', lowest.height))
    if (own === lowest.hash) return
    const views = `${lowest.node.name} has finalized 0x${lowest.hash}, and ${node.name} has ${own ? `0x${own}` : 'no block'}`
    throw new MetasaveError('NODES_DISAGREE', `At height ${lowest.height}, ${views}.`)
  }
  await Promise.all(heads.map(confirm))
  return lowest.hash
}

async function hashFrom(source: FinalizedHash, signal: AbortSignal): Promise<string> {
  let given: unknown
  try {
    given = await source({ signal })
  } catch (cause) {
    throw Object.assign(unreachable(`The function of \`trust\` failed: ${quoted(cause)}.`), { cause })
  }
  const hash = parseHash(given)
  if (!hash) throw badOptions(`The function of \`trust\` gave ${quoted(given)}, and a hash is 0x and 64 hex digits.`)
  return hash
}

/** Ends also where `work` does not heed its signal, which aborts whatever the outcome. */
async function within<T>(ms: number, signal: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>) {
  signal?.throwIfAborted()
  const ended = new AbortController()
  let stop!: (reason: unknown) => void
  const stopped = new Promise<never>((_, reject) => (stop = reject))
  const abort = () => stop(signal!.reason)
  const timer = setTimeout(() => stop(unreachable(`\`trust\` gave no finalized block within ${ms} ms.`)), ms)
  signal?.addEventListener('abort', abort)
  try {
    return await Promise.race([stopped, work(ended.signal)])
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
    ended.abort()
  }
}

export function blockPicker(trust: Trust, { connection }: Metasave): BlockPicker {
  if (typeof trust === 'function')
    return (signal) => within(connection.timeoutMs, signal, (ended) => hashFrom(trust, ended))
  const texts = typeof trust === 'string' ? [trust] : trust
  if (!Array.isArray(texts) || texts.length === 0)
    throw badOptions("`trust` must be a node's URL, a list of them, or a function that gives a finalized hash.")
  const urls = texts.map(nodeUrl)
  return (signal) =>
    within(connection.timeoutMs, signal, (ended) =>
      agreedHash(urls.map((url) => new TrustedNode(url, connection, ended))),
    )
}
