import type { Header, Hex, RawBlock } from './chain'

/** A header as JSON-RPC has it, which is without its hash. */
export type NodeHeader = RawBlock['header'] & { number: Hex; parentHash: Hex }

export function toHeader(hash: Hex, header: NodeHeader): Header {
  return { height: Number(header.number), hash, parentHash: header.parentHash }
}

export function toRawBlock(hash: Hex, header: NodeHeader, extrinsics: Hex[], events: Hex | null): RawBlock {
  return { height: Number(header.number), hash, parentHash: header.parentHash, header, extrinsics, events }
}
