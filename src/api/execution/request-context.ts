import { setMaxListeners } from 'node:events'
import { ENDED } from '../../async/ended'
import type { Context } from '../../request/context'
import type { Database, Reader } from '../../store/sql'
import type { Reading } from '../generated/read'
import { LiveQueries } from '../schema/live-queries'
import type { Limits } from '../settings'
import type { Metered } from './meter'

/** The life of one request or subscription. Few resolvers ask for its signals, which are slow to make. */
export class Lifetime {
  hasEnded = false
  /** Nobody wants its answer any more. */
  isAbandoned = false
  onEnd?: () => void
  private waits?: AbortController
  private reads?: AbortController

  constructor(readonly client: string) {}

  get signal(): AbortSignal {
    this.waits ??= new AbortController()
    if (this.hasEnded) this.waits.abort(ENDED)
    return this.waits.signal
  }

  get readSignal(): AbortSignal {
    if (!this.reads) setMaxListeners(0, (this.reads = new AbortController()).signal)
    if (this.isAbandoned) this.reads.abort(ENDED)
    return this.reads.signal
  }

  /** Cuts its waits short, and lets its reads finish. */
  hurry(): void {
    if (this.hasEnded) return
    this.hasEnded = true
    this.waits?.abort(ENDED)
    this.onEnd?.()
  }

  cancelReads(): void {
    this.isAbandoned = true
    this.reads?.abort(ENDED)
  }

  end(): void {
    this.hurry()
    this.cancelReads()
  }
}

export type RequestContext = Context & Metered

/** What sort of reads a request makes. */
export type Purpose = Omit<Reader, 'client' | 'signal'>

/** Gives the function that derives a request's context from the server's. */
export function requestContexts(
  context: Context,
  limits: Limits,
): (lifetime: Lifetime, purpose: Purpose) => RequestContext {
  const live = new LiveQueries(context.database)
  class Derived {
    bytesLeft = limits.responseSize
    private ownDatabase?: Database

    constructor(
      private readonly lifetime: Lifetime,
      private readonly purpose: Purpose,
    ) {}

    get signal(): AbortSignal {
      return this.lifetime.signal
    }

    get reader(): Reader {
      return { ...this.purpose, client: this.lifetime.client }
    }

    get database(): Database {
      return (this.ownDatabase ??= context.database.for({ ...this.reader, signal: this.lifetime.readSignal }))
    }

    get generated(): Reading {
      return { database: this.database, limits, live, reader: this.reader }
    }
  }
  Object.setPrototypeOf(Derived.prototype, context)
  return (lifetime, purpose) => new Derived(lifetime, purpose) as unknown as RequestContext
}
