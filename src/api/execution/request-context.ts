import type { GraphQLSchema } from 'graphql'
import type { Context } from '../../request/context'
import { openReader } from '../schema/openreader'
import type { Limits } from '../settings'
import type { Metered } from './meter'

/** The life of one request or subscription. Few resolvers ask for its signal, which is slow to make. */
export class Lifetime {
  hasEnded = false
  onEnd?: () => void
  private controller?: AbortController

  get signal(): AbortSignal {
    this.controller ??= new AbortController()
    if (this.hasEnded) this.controller.abort()
    return this.controller.signal
  }

  end(): void {
    if (this.hasEnded) return
    this.hasEnded = true
    this.controller?.abort()
    this.onEnd?.()
  }
}

export type RequestContext = Context & Metered

/** Gives the function that derives a request's context from the server's. */
export function requestContexts(
  schema: GraphQLSchema,
  context: Context,
  limits: Limits,
): (lifetime: Lifetime) => RequestContext {
  class Derived {
    bytesLeft = limits.responseSize
    constructor(private readonly lifetime: Lifetime) {}

    get signal(): AbortSignal {
      return this.lifetime.signal
    }
  }
  Object.assign(Derived.prototype, { openreader: openReader(schema, context.database, limits) })
  Object.setPrototypeOf(Derived.prototype, context)
  return (lifetime) => new Derived(lifetime) as unknown as RequestContext
}
