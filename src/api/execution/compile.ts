import {
  BREAK,
  getNullableType,
  isListType,
  parseType,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
} from 'graphql'
import { compileQuery, isCompiledQuery } from 'graphql-jit'
import type { Variables } from './cost'

export type Run = (root: unknown, context: unknown, variables: Variables) => ExecutionResult | Promise<ExecutionResult>

const ANY_VALUE = parseType('JSON')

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
      Field: ({ alias, name }) => refuseIf(name.value === '__schema' || (!!alias && (alias.value.includes('_') || isRisky(alias.value)))),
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
