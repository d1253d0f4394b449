import type { GraphQLSchema } from 'graphql'
import { LRUCache } from 'lru-cache'
import { UserError } from '../../errors'
import type { Limits } from '../settings'
import type { Variables } from './cost'
import { readDocument } from './document'
import { liftLiterals, outlineOf, variablesFor, type Lifted, type Outline } from './literals'
import { Operation, type Inputs } from './operation'
import { PersistedQueries } from './persisted-queries'

/** A parsed and compiled operation takes some hundred times the memory of its text. */
const CACHE = { max: 500, maxSize: 250_000, sizeCalculation: (_: unknown, text: string) => text.length }

export interface Prepared {
  operation: Operation
  inputs: Inputs
}

interface Shape {
  texts: number
  shared?: Lifted & { operation: Operation }
}

const isRecord = (value: unknown): value is Variables =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

function readParameters(request: unknown) {
  const bad = (problem: string) =>
    new UserError('BAD_REQUEST', `${problem}, as in {"query": "{ status { chain } }", "variables": {}}.`)
  if (!isRecord(request)) throw bad('A request is one JSON object')
  const { query, operationName, variables, extensions } = request
  const persisted = (extensions as { persistedQuery?: unknown } | null | undefined)?.persistedQuery
  if (typeof query !== 'string' && (query != null || !persisted)) throw bad('`query` must be a string')
  if (operationName != null && typeof operationName !== 'string')
    throw bad('`operationName` must be a string or left out')
  if (variables != null && !isRecord(variables)) throw bad('`variables` must be an object')
  if (extensions != null && !isRecord(extensions)) throw bad('`extensions` must be an object or left out')
  return { query: query as string, name: operationName || undefined, variables: variables ?? {}, persisted }
}

/** Turns requests into operations, parsing and validating each text once. */
export class Operations {
  private readonly byText = new LRUCache<string, Operation>(CACHE)
  private readonly byShape = new LRUCache<string, Shape>(CACHE)
  private readonly persisted = new PersistedQueries()

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly limits: Limits,
  ) {}

  prepare(request: unknown): Prepared {
    const { query, name, variables, persisted } = readParameters(request)
    if (!persisted) return this.prepareText(query, name, variables)
    return this.persisted.resolve(persisted, query || undefined, (text) => this.prepareText(text, name, variables))
  }

  private prepareText(query: string, name: string | undefined, variables: Variables): Prepared {
    const prefix = `${name?.length ?? 0} ${name ?? ''}`
    let operation = this.byText.get(prefix + query)
    if (!operation) {
      const outline = outlineOf(query)
      const shared = outline && this.prepareByShape(prefix, outline, variables)
      if (shared) return shared
      operation = new Operation(this.schema, readDocument(this.schema, query, this.limits), name, this.limits)
      this.byText.set(prefix + query, operation)
      if (outline) this.noteShape(prefix, outline, operation)
    }
    return { operation, inputs: operation.accept(variables) }
  }

  private prepareByShape(prefix: string, outline: Outline, variables: Variables): Prepared | undefined {
    const shared = this.byShape.get(prefix + outline.shape)?.shared
    const literals = shared && variablesFor(shared, outline)
    if (!literals) return undefined
    try {
      const { operation } = shared
      return { operation, inputs: operation.accept({ ...variables, ...literals.written }, literals.values) }
    } catch {
      // The client's own text gives the error in the client's own terms.
      return undefined
    }
  }

  private noteShape(prefix: string, outline: Outline, { document }: Operation): void {
    const shape = this.byShape.get(prefix + outline.shape) ?? { texts: 0 }
    this.byShape.set(prefix + outline.shape, shape)
    if (++shape.texts !== 2) return
    const lifted = liftLiterals(this.schema, document, outline)
    shape.shared = lifted && {
      ...lifted,
      operation: new Operation(this.schema, lifted.document, undefined, this.limits),
    }
  }
}
