import {
  BREAK,
  getNullableType,
  isListType,
  isObjectType,
  parseType,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLFieldResolver,
  type GraphQLSchema,
} from 'graphql'
import { compileQuery, isCompiledQuery } from 'graphql-jit'
import type { Variables } from './cost'

export type Run = (root: unknown, context: unknown, variables: Variables) => ExecutionResult | Promise<ExecutionResult>

const ANY_VALUE = parseType('JSON')
/** The types that are sent in bulk, and whose properties are never promises. */
export const PLAIN_TYPES = ['Blob', 'BlockRef', 'Entry', 'Change', 'FeedMessage', 'Rank', 'Place']

/** graphql-jit awaits what a resolver gives, but takes a bare property as it is. */
export function awaitProperties(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || PLAIN_TYPES.includes(type.name)) continue
    for (const field of Object.values(type.getFields())) field.resolve ??= (source) => source[field.name]
  }
}

/**
 * type-graphql converts and awaits each argument of each call. A hot root field whose arguments need no classes names a
 * function that takes them as they are, in the extension `resolveDirectly`.
 */
export function resolveDirectly(schema: GraphQLSchema): void {
  const roots = [schema.getQueryType(), schema.getSubscriptionType()]
  for (const field of roots.flatMap((root) => Object.values(root?.getFields() ?? {})))
    field.resolve = (field.extensions.resolveDirectly as GraphQLFieldResolver<unknown, unknown>) ?? field.resolve
}

/**
 * Whether graphql-jit answers as graphql does. It names its generated functions by aliases joined with `_`,
 * does not look for variables inside a scalar's literal, and has its own rules for `@skip` and `@include`.
 */
function isCompilable(schema: GraphQLSchema, document: DocumentNode): boolean {
  const types = new TypeInfo(schema)
  let isPlain = true
  const refuseIf = (condition: boolean) => (condition ? ((isPlain = false), BREAK) : undefined)
  const isRisky = (name: string) => name.startsWith('__') || name in Object.prototype
  visit(
    document,
    visitWithTypeInfo(types, {
      Directive: () => refuseIf(true),
      Field: ({ alias, name }) =>
        refuseIf(name.value === '__schema' || (!!alias && (alias.value.includes('_') || isRisky(alias.value)))),
      // Inside a scalar's literal, a field has no type, and a list's item has no list type around it.
      Variable: ({ name }) => refuseIf(isRisky(name.value) || !types.getInputType()),
      ListValue: () => refuseIf(!isListType(getNullableType(types.getParentInputType()))),
    }),
  )
  return isPlain
}

/** Compiles a document of one operation. The result takes variables that are coerced already. */
export function compile(schema: GraphQLSchema, document: DocumentNode): Run | undefined {
  if (!isCompilable(schema, document)) return undefined
  const untyped = visit(document, {
    VariableDefinition: (node) => ({ ...node, type: ANY_VALUE, defaultValue: undefined }),
  })
  const compiled = compileQuery(schema, untyped)
  return isCompiledQuery(compiled) ? compiled.query : undefined
}
