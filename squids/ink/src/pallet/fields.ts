import type * as subsquid from '@subsquid/substrate-processor'

export const FIELDS = {
  block: { timestamp: true },
  call: { origin: true, success: true, error: true },
  event: { phase: true, topics: true },
} as const

export type Block = subsquid.Block<typeof FIELDS>
export type Header = subsquid.BlockHeader<typeof FIELDS>
export type Call = subsquid.Call<typeof FIELDS>
export type Event = subsquid.Event<typeof FIELDS>
