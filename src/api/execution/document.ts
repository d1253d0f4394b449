import {
  GraphQLError,
  Kind,
  parse,
  validate,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLSchema,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql'
import { LimitError } from '../../request/limit-error'
import { RequestErrors } from '../errors'
import type { Limits } from '../settings'

const MOST_ERRORS = 10
/** An alias can repeat much of the schema's description, which has no page size to bound it. */
const INTROSPECTION_ALIAS_WEIGHT = 20

export type Fragments = Map<string, FragmentDefinitionNode>

export function fragmentsOf(document: DocumentNode): Fragments {
  return new Map(
    document.definitions.flatMap((node) => (node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [])),
  )
}

export const tooDeep = (limits: Limits) =>
  new LimitError('depth', limits, 'The request is nested too deeply', 'Split it into several.')

export const tooLong = (limits: Limits) =>
  new LimitError('tokens', limits, 'The request has too many names and values', 'Split it into several.')

function checkValue(value: ValueNode, depth: number, limits: Limits): void {
  if (depth > limits.depth) throw tooDeep(limits)
  if (value.kind === Kind.OBJECT) for (const field of value.fields) checkValue(field.value, depth + 1, limits)
  if (value.kind === Kind.LIST)
    for (const item of value.values) checkValue(item, depth + Number(item.kind === Kind.LIST), limits)
}

/** Holds one definition, with its fragments spread out, to the limits. Validation takes quadratic time, so this comes first. */
function checkSize(root: SelectionSetNode, fragments: Fragments, limits: Limits): void {
  let [selections, aliases] = [0, 0]

  function collect(set: SelectionSetNode, byName: Map<string, FieldNode[]>, spread: Set<string>): void {
    for (const node of set.selections) {
      if (++selections > limits.fields)
        throw new LimitError('fields', limits, 'The query selects too many fields', 'Split it into several.')
      if (node.kind === Kind.FIELD) {
        const name = (node.alias ?? node.name).value
        byName.set(name, [...(byName.get(name) ?? []), node])
      } else if (node.kind === Kind.INLINE_FRAGMENT) collect(node.selectionSet, byName, spread)
      else if (!spread.has(node.name.value) && fragments.has(node.name.value))
        collect(fragments.get(node.name.value)!.selectionSet, byName, spread.add(node.name.value))
    }
  }

  function check(sets: SelectionSetNode[], depth: number, isInIntrospection: boolean): void {
    const byName = new Map<string, FieldNode[]>()
    const spread = new Set<string>()
    for (const set of sets) collect(set, byName, spread)
    for (const nodes of byName.values()) {
      const isIntrospection = isInIntrospection || ['__schema', '__type'].includes(nodes[0].name.value)
      if (depth > limits.depth && !isIntrospection) throw tooDeep(limits)
      if (nodes[0].alias) aliases += isIntrospection && nodes[0].selectionSet ? INTROSPECTION_ALIAS_WEIGHT : 1
      // Validation compares the arguments of each pair of repeats.
      if (nodes.some((node) => node.arguments?.length)) aliases += (nodes.length * (nodes.length - 1)) / 2
      if (aliases > limits.aliases)
        throw new LimitError('aliases', limits, 'The query has too many aliases or repeats', 'Use one filter for them.')
      for (const node of nodes) for (const { value } of node.arguments ?? []) checkValue(value, 0, limits)
      const children = nodes.flatMap((node) => node.selectionSet ?? [])
      if (children.length > 0) check(children, depth + 1, isIntrospection)
    }
  }

  check([root], 1, false)
}

/** A query's text as a document that is valid and within the limits. */
export function readDocument(schema: GraphQLSchema, text: string, limits: Limits): DocumentNode {
  try {
    const document = parse(text, { maxTokens: limits.tokens })
    const fragments = fragmentsOf(document)
    for (const definition of document.definitions)
      if ('selectionSet' in definition) checkSize(definition.selectionSet, fragments, limits)
    const errors = validate(schema, document, undefined, { maxErrors: MOST_ERRORS })
    if (errors.length > 0) throw new RequestErrors('GRAPHQL_VALIDATION_FAILED', errors)
    return document
  } catch (error) {
    // The parser recurses, so nesting far past the limit overflows the stack.
    if (error instanceof RangeError) throw tooDeep(limits)
    if (!(error instanceof GraphQLError)) throw error
    throw /Document contains more/.test(error.message)
      ? tooLong(limits)
      : new RequestErrors('GRAPHQL_PARSE_FAILED', [error])
  }
}

/** Variables are held to the limits of the text that they stand for. */
export function checkVariables(variables: object, limits: Limits): void {
  let count = 0
  function check(value: unknown, depth: number): void {
    if (++count > limits.tokens) throw tooLong(limits)
    if (typeof value !== 'object' || value === null) return
    if (depth > limits.depth) throw tooDeep(limits)
    if (Array.isArray(value)) for (const item of value) check(item, depth + Number(Array.isArray(item)))
    else for (const key in value) check((value as Record<string, unknown>)[key], depth + 1)
  }
  check(variables, 0)
}
