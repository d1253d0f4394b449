import {
  execute,
  getArgumentValues,
  getOperationAST,
  GraphQLError,
  Kind,
  isScalarType,
  locatedError,
  separateOperations,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type FieldNode,
  type GraphQLField,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql'
import { RequestErrors } from '../errors'
import type { Limits } from '../settings'
import { compile, withCoercedVariables, type Run } from './compile'
import { checkCost, price, type Priced, type Variables } from './cost'
import { checkVariables, fragmentsOf, type Fragments } from './document'
import { compileListWriter, type ListWriter } from './list-writer'
import type { Metered } from './meter'
import { variablesCoercer } from './variables'

/** Compiling takes as long as interpreting about this much cost, so it waits until that is spent. */
const COST_BEFORE_COMPILING = 600

/** Variables as the client gave them and as resolvers take them. */
export interface Inputs {
  given: Variables
  coerced: Variables
  cost: number
}

/** A root field with its arguments, as its resolver gets them. */
export interface RootCall {
  field: GraphQLField<unknown, unknown>
  given: Record<string, unknown>
}

const invalid = (message: string) => new RequestErrors('GRAPHQL_VALIDATION_FAILED', [new GraphQLError(message)])

/** One operation of a valid document, with all that can be worked out before its variables are known. */
export class Operation {
  readonly kind: 'query' | 'mutation' | 'subscription'
  /** The name of the first root field. */
  readonly field: string
  readonly rootFields: string[]
  readonly document: DocumentNode
  /** The variables that shape a subscription's messages, as against those that choose them. */
  readonly shapingVariables: string[] = []
  private readonly interpreted: DocumentNode
  private readonly definition: OperationDefinitionNode
  private readonly fragments: Fragments
  private readonly rootNodes: FieldNode[]
  private readonly priced: Priced[]
  private readonly coerce: (given: Variables) => Variables
  private costSpent = 0
  private compiled?: Run | null
  private listWriter?: ListWriter

  constructor(
    private readonly schema: GraphQLSchema,
    document: DocumentNode,
    name: string | undefined,
    private readonly limits: Limits,
  ) {
    const definition = getOperationAST(document, name)
    if (!definition)
      throw invalid(
        name
          ? `The query has no operation named "${name}".`
          : 'The query has several operations. Give `operationName`.',
      )
    if (!schema.getRootType(definition.operation)) throw invalid(`This API has no ${definition.operation}.`)
    this.definition = definition
    this.document =
      document.definitions.length > 1 ? separateOperations(document)[definition.name?.value ?? ''] : document
    this.interpreted = withCoercedVariables(this.document)
    this.kind = definition.operation
    this.fragments = fragmentsOf(this.document)
    this.rootNodes = this.fieldsIn(definition.selectionSet)
    this.rootFields = this.rootNodes.map(({ name }) => name.value)
    this.field = this.rootFields[0]
    this.priced = price(schema, definition, this.fragments)
    this.coerce = variablesCoercer(schema, definition.variableDefinitions ?? [])
    if (this.kind === 'subscription') {
      visit(this.document, {
        VariableDefinition: () => false,
        Argument: (node) => (this.rootNodes.some((root) => root.arguments?.includes(node)) ? false : undefined),
        Variable: ({ name }) => void this.shapingVariables.push(name.value),
      })
    }
  }

  /** Checks a request's variables, and what they make the operation cost. `settled` gives some of them their values. */
  accept(given: Variables, settled?: Variables): Inputs {
    checkVariables(given, this.limits)
    const coerced = Object.assign(this.coerce(given), settled)
    return { given, coerced, cost: checkCost(this.priced, coerced, this.limits) }
  }

  run(root: unknown, context: Metered, inputs: Inputs): ExecutionResult | Promise<ExecutionResult> {
    if (this.compiled === undefined && (this.costSpent += inputs.cost) > COST_BEFORE_COMPILING) {
      this.compiled = compile(this.schema, this.document) ?? null
      if (this.compiled && this.kind === 'query' && this.rootNodes.length === 1)
        this.listWriter = compileListWriter(this.schema, this.rootNodes[0])
    }
    context.listWriter = this.listWriter
    if (this.compiled) return this.compiled(root, context, inputs.coerced)
    const { schema, interpreted: document } = this
    return execute({ schema, document, rootValue: root, contextValue: context, variableValues: inputs.coerced })
  }

  /** Leaves out introspection. Gives nothing where an argument is wrong, which running it will report. */
  rootCalls({ coerced }: Inputs): RootCall[] | undefined {
    const fields = this.schema.getRootType(this.definition.operation)!.getFields()
    try {
      return this.rootNodes.flatMap((node) => {
        const field = fields[node.name.value]
        return field ? { field, given: getArgumentValues(field, node, coerced) } : []
      })
    } catch {
      return undefined
    }
  }

  /** A subscription's events. `resumeAfter` replaces where its arguments say to start. */
  async subscribe(context: unknown, { coerced }: Inputs, resumeAfter?: string): Promise<AsyncIterator<unknown>> {
    const parentType = this.schema.getSubscriptionType()!
    const field = parentType.getFields()[this.field]
    if (!field) throw invalid('A subscription must select one field of `Subscription`.')
    const key = (this.rootNodes[0].alias ?? this.rootNodes[0].name).value
    const info: GraphQLResolveInfo = {
      fieldName: field.name,
      fieldNodes: this.rootNodes,
      returnType: field.type,
      parentType,
      path: { prev: undefined, key, typename: parentType.name },
      schema: this.schema,
      fragments: Object.fromEntries(this.fragments),
      rootValue: undefined,
      operation: this.definition,
      variableValues: coerced,
    }
    try {
      const args = getArgumentValues(field, this.rootNodes[0], coerced)
      const after = field.args.find(({ name }) => name === 'after')
      if (resumeAfter && isScalarType(after?.type))
        Object.assign(args, { after: after.type.parseValue(resumeAfter), snapshot: false, fromHeight: undefined })
      const events = (await field.subscribe!(undefined, args, context, info)) as AsyncIterable<unknown>
      return events[Symbol.asyncIterator]()
    } catch (error) {
      throw locatedError(error, this.rootNodes, [key])
    }
  }

  private fieldsIn(set: SelectionSetNode, spread = new Set<string>()): FieldNode[] {
    return set.selections.flatMap((node) => {
      if (node.kind === Kind.FIELD) return node
      if (node.kind === Kind.INLINE_FRAGMENT) return this.fieldsIn(node.selectionSet, spread)
      if (spread.has(node.name.value)) return []
      return this.fieldsIn(this.fragments.get(node.name.value)!.selectionSet, spread.add(node.name.value))
    })
  }
}
