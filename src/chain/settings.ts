import { z } from 'zod'
import { UserError } from '../errors'
import type { Hex } from './chain'

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/
const HEADER_VALUE = /^[\t\x20-\x7e]*$/

const headers = z.record(
  z.string().regex(HEADER_NAME, 'expected the name of an HTTP header'),
  z.string().trim().regex(HEADER_VALUE, 'expected one line of ASCII'),
)

/** The `[node]` table of the configuration file. Times are in seconds. */
export const nodeSettings = z
  .object({
    /** Sent to every endpoint. */
    headers: headers.default({}),
    /** By `host` or `host:port`, so that one provider's key is not sent to another. */
    hostHeaders: z.record(z.string(), headers).default({}),
    timeout: z.number().min(0.1).max(3600).default(30),
    /** Between questions to an endpoint that cannot announce new blocks. */
    pollInterval: z.number().min(0.01).max(60).default(0.5),
  })
  .strict()
export type NodeSettings = z.infer<typeof nodeSettings>

export type NodeSource = { rpc: string[] } & Partial<NodeSettings>
export type ChainSource = NodeSource | { replay: string; speed?: number }

/** What a backfill proves. The head proves each block, unless it is `off`. */
export const proveSetting = z.enum(['spans', 'every-block', 'off'])
export type Prove = z.infer<typeof proveSetting>

export interface ChainOptions {
  /** The only chain to accept, where the database already has one. Left out, the first endpoint to answer decides. */
  genesisHash?: Hex
  /** With `off`, headers are not held to their hashes. */
  prove?: Prove
  /** Where paced play of a recording begins: at this block if it has it, else at this height. */
  playFrom?: { height: number; hash?: Hex }
}

/** Reads `RPC_HEADERS`: `name: value`, several of them parted by newlines or by a comma before the next name. */
export function parseHeaders(text: string): Record<string, string> {
  const pairs = text.split(/[\r\n]+|,(?=\s*[\w-]+\s*:)/).filter((pair) => pair.trim() !== '')
  return Object.fromEntries(
    pairs.map((pair, index) => {
      const [, name = '', value = ''] = /^\s*(.*?)\s*:\s*(.*?)\s*$/.exec(pair) ?? []
      if (HEADER_NAME.test(name) && HEADER_VALUE.test(value)) return [name, value]
      // The text is not shown, since it holds a key.
      throw new UserError('BAD_SETTING', `Header ${index + 1} of RPC_HEADERS is not of the form "x-api-key: VALUE".`)
    }),
  )
}
