import type { ExecutionResult, GraphQLFormattedError, GraphQLSchema } from 'graphql'
import type { Context } from '../../request/context'
import { readerLeft } from '../../store/errors'
import { formatErrors, isOverload } from '../errors'
import { requestSeconds, subscribers } from '../metrics'
import type { Limits } from '../settings'
import { Backlog, weigh, type Laggard } from './backlog'
import { LANES } from './meter'
import type { Operation } from './operation'
import { Operations, type Prepared } from './operations'
import { Lifetime, requestContexts, type Purpose, type RequestContext } from './request-context'
import { bytesWithin, responseTooLarge, serializeWithin } from './response-size'

const MOST_ERRORS = 20

/** Where a transport takes the results of one operation. */
export interface Outlet extends Laggard {
  readonly transport: string
  /** Settles when the client has taken what was sent, or has gone. Nothing, if it need not be waited for. */
  drained(): Promise<void> | undefined
  next(result: Buffer, cursor?: string): void
  fail(errors: GraphQLFormattedError[]): void
  complete(): void
}

type Rendered = Buffer | Promise<Buffer>

/** Runs GraphQL for every transport, and knows none. */
export class Executor {
  readonly contextFor: (lifetime: Lifetime, purpose: Purpose) => RequestContext
  readonly backlog: Backlog
  private readonly operations: Operations
  /** An event's bytes, for all the subscribers that were handed that same event. */
  private rendered = new WeakMap<object, Map<object, Map<string, Rendered>>>()
  private bytesKept = 0
  /** Shared work must outlive the subscriber that began it. */
  private readonly forEver = new Lifetime('subscribers')
  private readonly purposes = new WeakMap<Operation, Purpose>()

  constructor(
    schema: GraphQLSchema,
    context: Context,
    readonly limits: Limits,
    private readonly pointReads: Set<string>,
  ) {
    this.operations = new Operations(schema, limits)
    this.backlog = new Backlog(limits.backlogSize)
    this.contextFor = requestContexts(context, limits)
  }

  prepare(request: unknown): Prepared {
    return this.operations.prepare(request)
  }

  /** The JSON result of a query or a mutation. */
  async answer(prepared: Prepared, lifetime: Lifetime): Promise<Buffer> {
    const start = performance.now()
    try {
      return await this.render(prepared, undefined, lifetime)
    } finally {
      requestSeconds.observe({ field: prepared.operation.field }, (performance.now() - start) / 1000)
    }
  }

  /** Sends the results of any operation. Once `lifetime` has ended, the outlet hears nothing more. */
  async stream(prepared: Prepared, lifetime: Lifetime, outlet: Outlet, resumeAfter?: string): Promise<void> {
    try {
      if (prepared.operation.kind === 'subscription') await this.follow(prepared, lifetime, outlet, resumeAfter)
      else {
        const result = await this.answer(prepared, lifetime)
        if (!lifetime.hasEnded) this.send(outlet, result)
      }
      if (!lifetime.hasEnded) outlet.complete()
    } catch (error) {
      if (!lifetime.hasEnded) outlet.fail(formatErrors(error, this.limits))
    } finally {
      lifetime.end()
    }
  }

  private async follow(prepared: Prepared, lifetime: Lifetime, outlet: Outlet, resumeAfter?: string): Promise<void> {
    const { operation, inputs } = prepared
    const events = await operation.subscribe(this.contextFor(lifetime, this.purposeOf(operation)), inputs, resumeAfter)
    const variant = JSON.stringify(operation.shapingVariables.map((name) => [name in inputs.given, inputs.given[name]]))
    const release = () => void events.return?.().catch(() => {})
    if (lifetime.hasEnded) return release()
    lifetime.onEnd = release

    // A function of its own, so that no subscriber holds on to its last event while it waits for the next.
    const relay = async (step: IteratorResult<unknown>): Promise<boolean> => {
      if (step.done) return false
      // Another subscription on this connection may have filled it meanwhile.
      for (let drained; !lifetime.hasEnded && (drained = outlet.drained()); await drained)
        this.backlog.hold(Object(step.value), () => weigh(step.value), outlet, drained)
      if (lifetime.hasEnded) return false
      const rendered = this.renderOnce(prepared, variant, step.value)
      const result = rendered instanceof Promise ? await rendered : rendered
      if (!lifetime.hasEnded) this.send(outlet, result, (step.value as { cursor?: string } | null)?.cursor)
      return true
    }

    subscribers.inc({ transport: outlet.transport })
    try {
      do {
        const drained = outlet.drained()
        if (drained) await drained
      } while (!lifetime.hasEnded && (await events.next().then(relay)))
    } finally {
      subscribers.dec({ transport: outlet.transport })
    }
  }

  private send(outlet: Outlet, result: Buffer, cursor?: string): void {
    outlet.next(result, cursor)
    const drained = outlet.drained()
    if (drained) this.backlog.hold(result, () => result.length, outlet, drained)
  }

  private renderOnce(prepared: Prepared, variant: string, event: unknown): Rendered {
    if (typeof event !== 'object' || event === null) return this.render(prepared, event, this.forEver)
    let byOperation = this.rendered.get(event)
    if (!byOperation) this.rendered.set(event, (byOperation = new Map()))
    let byVariant = byOperation.get(prepared.operation)
    if (!byVariant) byOperation.set(prepared.operation, (byVariant = new Map()))
    let result = byVariant.get(variant)
    if (!result) {
      byVariant.set(variant, (result = this.render(prepared, event, this.forEver)))
      if (result instanceof Promise) result.then(this.countKept, () => {})
      else this.countKept(result)
    }
    return result
  }

  /** The feed may keep its events for long, and clients may ask for them in any number of shapes. */
  private readonly countKept = (result: Buffer): void => {
    if ((this.bytesKept += result.length) <= this.limits.responseSize) return
    this.rendered = new WeakMap()
    this.bytesKept = 0
  }

  /** Only a query can simply be asked again, so the others wait out an overload. */
  private purposeOf(operation: Operation): Purpose {
    let purpose = this.purposes.get(operation)
    if (purpose) return purpose
    const { kind, field, rootFields } = operation
    const isPoint = rootFields.every((name) => name === '__typename' || this.pointReads.has(name))
    this.purposes.set(operation, (purpose = { kind: `${kind} ${field}`, isPoint, isPatient: kind !== 'query' }))
    return purpose
  }

  private render({ operation, inputs }: Prepared, root: unknown, lifetime: Lifetime): Rendered {
    const context = this.contextFor(lifetime, this.purposeOf(operation))
    if (operation.rootFields.length > LANES) context.lanes = Array(LANES).fill(Promise.resolve())
    const result = operation.run(root, context, inputs)
    return result instanceof Promise
      ? result.then((done) => this.serialize(done, context, lifetime))
      : this.serialize(result, context, lifetime)
  }

  private serialize({ data, errors }: ExecutionResult, context: RequestContext, lifetime: Lifetime): Buffer {
    if (lifetime.isAbandoned) throw readerLeft()
    if (context.written) return bytesWithin(context.written, this.limits)
    // An error may end a query while some of its fields are still being read.
    if (errors && lifetime !== this.forEver) lifetime.cancelReads()
    const overload = errors?.find(isOverload)
    if (overload) throw overload
    if (context.bytesLeft < 0) throw responseTooLarge(this.limits)
    const formatted = errors?.slice(0, MOST_ERRORS).flatMap((error) => formatErrors(error, this.limits))
    return serializeWithin(formatted ? { errors: formatted, data } : { data }, this.limits)
  }
}
