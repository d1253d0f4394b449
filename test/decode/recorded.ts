import type { Chain, Heads } from '../../src/chain/chain'
import { openChain } from '../../src/chain/open'
import type { Block, Call } from '../../src/decode/block'
import { walkCalls } from '../../src/decode/call-tree'
import { Decoder, type DecoderOptions } from '../../src/decode/decoder'

/** The best chain of a recording, decoded in one go. The caller closes the chain. */
export async function decodeRecording(
  file: string,
  options?: DecoderOptions,
): Promise<{ chain: Chain; blocks: Block[] }> {
  const chain = await openChain({ replay: file })
  for (let heads: Heads | null | undefined; heads !== null;) heads = await chain.heads(heads)
  const raws = []
  for (let height = 0, hash; (hash = await chain.hashAt(height)); height++) raws.push((await chain.block(hash))!)
  return { chain, blocks: await new Decoder(chain, options).decode(raws) }
}

export function callsOf(...blocks: Block[]): Call[] {
  const calls: Call[] = []
  for (const block of blocks) for (const { call } of block.extrinsics) walkCalls(call, (each) => calls.push(each))
  return calls
}
