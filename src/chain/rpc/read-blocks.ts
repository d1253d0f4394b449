import { UserError } from '../../errors'
import { log } from '../../log'
import type { Hex, RawBlock } from '../chain'
import { BadReply } from '../errors'
import { toRawBlock, type NodeHeader } from '../node-header'
import { EVENTS_KEY } from '../well-known-keys'
import type { Caller, Request } from './connection'
import { Missing, refusedAs, remedyForSize } from './faults'
import { warnOfShape } from './warn-of-shape'

type Body = { block: { header: NodeHeader; extrinsics: Hex[] } } | null

/** Of the best chain: null above its head. */
export async function readHashes(connection: Caller, heights: number[]): Promise<(Hex | null)[]> {
  if (heights.length === 1) return [await connection.call('chain_getBlockHash', heights)]
  try {
    return await connection.call('chain_getBlockHash', [heights])
  } catch (error) {
    if (error instanceof BadReply) warnOfShape(connection.address, error, 'Asking one by one.')
    else if (!refusedAs(error, 'unsupported') && !refusedAs(error, 'too_big')) throw error
  }
  return Promise.all(connection.batch(heights.map((height) => ['chain_getBlockHash', [height]]))) as Promise<Hex[]>
}

export async function readHeader(connection: Caller, hash: Hex): Promise<NodeHeader> {
  const header = await connection.call<NodeHeader | null>('chain_getHeader', [hash])
  if (!header) throw new Missing(`block ${hash}`)
  return header
}

/** Null where the node knows the block and has dropped its body. */
export async function readBlock(connection: Caller, hash: Hex): Promise<RawBlock | null> {
  const [body, events] = await Promise.allSettled(connection.batch(requestsFor(hash)))
  if (body.status === 'rejected') {
    if (!refusedAs(body.reason, 'too_big')) throw body.reason
    throw new UserError(
      'REPLY_TOO_BIG',
      `Block ${hash} is too big for ${connection.address.label} to send. ${remedyForSize(body.reason)}`,
    )
  }
  const block = (body.value as Body)?.block
  if (events.status === 'fulfilled') {
    return block ? toRawBlock(hash, block.header, block.extrinsics, events.value as Hex | null) : null
  }
  if (!block && refusedAs(events.reason, 'discarded')) return null
  if (!block || !refusedAs(events.reason, 'too_big')) throw events.reason
  log.warn(`The events of block ${Number(block.header.number)} are too big for ${connection.address.label} to send.`)
  return toRawBlock(hash, block.header, block.extrinsics, null)
}

/** Finalized blocks, in one message. It rejects with the node's refusal where several are too big together. */
export async function readStride(connection: Caller, hashes: Hex[]): Promise<RawBlock[]> {
  const gone = (hash: Hex) => new Missing(`the body of block ${hash}`, true)
  if (hashes.length === 1) return [(await readBlock(connection, hashes[0])) ?? (await Promise.reject(gone(hashes[0])))]
  const results = await Promise.all(connection.batch(hashes.flatMap(requestsFor), { isBulk: true }))
  return hashes.map((hash, index) => {
    const block = (results[2 * index] as Body)?.block
    if (!block) throw gone(hash)
    return toRawBlock(hash, block.header, block.extrinsics, results[2 * index + 1] as Hex | null)
  })
}

function requestsFor(hash: Hex): Request[] {
  return [
    ['chain_getBlock', [hash]],
    ['state_getStorage', [EVENTS_KEY, hash]],
  ]
}
