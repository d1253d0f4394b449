import { z } from 'zod'
import type { Archive, Block } from '../archive'
import type { Author } from '../author'
import type { BlockTries } from '../block-tries'
import { RpcError } from '../rpc-error'
import type { Runtime } from '../runtime'

export interface ChainParts {
  archive: Archive
  tries: BlockTries
  runtime: Runtime
  author: Author
}

/** Starts sending, and gives back the way to stop. */
export type Watch = (send: (result: unknown) => void) => (() => void) | Promise<() => void>

/** What a method returns to open a subscription. */
export class Subscription {
  constructor(
    readonly notification: string,
    readonly watch: Watch,
  ) {}
}

/** What a method returns to end one. */
export class Unsubscription {
  constructor(readonly id: string) {}
}

export type Method = (params: unknown[]) => unknown
export type Methods = Record<string, Method>

/** A method whose parameters are checked. Those left out count as undefined, and so does null. */
export function method<const Schemas extends z.ZodTypeAny[]>(
  schemas: Schemas,
  run: (...params: { [Index in keyof Schemas]: z.output<Schemas[Index]> }) => unknown,
): Method {
  return (params) => {
    const values = schemas.map((schema, index) => {
      const parsed = schema.safeParse(params[index] ?? undefined)
      if (parsed.success) return parsed.data as unknown
      throw new RpcError(-32602, 'Invalid params', `Parameter ${index + 1}: ${parsed.error.issues[0].message}`)
    })
    return run(...(values as Parameters<typeof run>))
  }
}

export const unsubscribe = method([z.string()], (id) => new Unsubscription(id))

export const hex = z
  .string()
  .refine((text) => text.length % 2 === 0 && /^0x[0-9a-f]*$/i.test(text), 'Expected 0x and pairs of hex digits')
  .transform((text) => text.toLowerCase())

export const optionalHash = hex.refine((text) => text.length === 66, 'Expected a hash of 32 bytes').optional()

/** A parameter that names a block by its hash, or the best one by its absence. */
export const blockIn = (archive: Archive) =>
  optionalHash.transform((hash): Block => {
    const block = hash === undefined ? archive.best : archive.byHash(hash)
    if (block) return block
    throw new RpcError(4003, `Client error: UnknownBlock: Header was not found in the database: ${hash}`)
  })
