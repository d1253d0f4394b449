import {
  getArgumentValues,
  isIntrospectionType,
  isObjectType,
  isTypeNode,
  isValueNode,
  Kind,
  parseType,
  visit,
  type ASTNode,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  type VariableDefinitionNode,
} from 'graphql'
import { compileQuery, isCompiledQuery } from '../../graphql/jit-bundle'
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
 * Has graphql work out every resolver's arguments. graphql-jit's own differ: in an input object, it takes a variable
 * that was left out for null.
 */
export function leaveArgumentsToGraphql(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue
    for (const field of Object.values(type.getFields())) {
      const { resolve, args } = field
      if (!resolve || args.length === 0) continue
      field.resolve = (source, _, context, info) =>
        resolve(source, getArgumentValues(field, info.fieldNodes[0], info.variableValues), context, info)
    }
  }
}

/** graphql-jit writes these into its code, and joins them with `_` to name its functions. */
const isPlainName = (name: string) => /^[a-z][A-Za-z\d]*$/.test(name) && !(name in Object.prototype)

/** All that graphql-jit is trusted with. What is not listed, such as a directive, leaves a document to graphql. */
function isTrusted(node: ASTNode): boolean {
  switch (node.kind) {
    case Kind.FIELD:
      return (
        (isPlainName(node.name.value) || node.name.value === '__typename') &&
        (!node.alias || isPlainName(node.alias.value))
      )
    case Kind.VARIABLE:
      return isPlainName(node.name.value)
    case Kind.DOCUMENT:
    case Kind.OPERATION_DEFINITION:
    case Kind.VARIABLE_DEFINITION:
    case Kind.SELECTION_SET:
    case Kind.FRAGMENT_DEFINITION:
    case Kind.FRAGMENT_SPREAD:
    case Kind.INLINE_FRAGMENT:
    case Kind.ARGUMENT:
    case Kind.OBJECT_FIELD:
    case Kind.NAME:
      return true
    default:
      return isValueNode(node) || isTypeNode(node)
  }
}

/** A variable that takes its value as it is, since that is coerced already. */
export const asCoerced = (node: VariableDefinitionNode): VariableDefinitionNode => ({
  ...node,
  type: ANY_VALUE,
  defaultValue: undefined,
})

export const withCoercedVariables = (document: DocumentNode) => visit(document, { VariableDefinition: asCoerced })

/** Compiles a document of one operation. The result takes variables that are coerced already. */
export function compile(schema: GraphQLSchema, document: DocumentNode): Run | undefined {
  let isCompilable = true
  visit(document, { enter: (node) => void (isCompilable &&= isTrusted(node)) })
  if (!isCompilable) return undefined
  const compiled = compileQuery(schema, withCoercedVariables(document))
  return isCompiledQuery(compiled) ? compiled.query : undefined
}
