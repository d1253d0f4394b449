import {
  coerceInputValue,
  getVariableValues,
  isNonNullType,
  typeFromAST,
  type GraphQLInputType,
  type GraphQLSchema,
  type VariableDefinitionNode,
} from 'graphql'
import { RequestErrors } from '../errors'
import type { Variables } from './cost'

/** Gives the function that coerces a request's variables. It finds their types once, and leaves all but the plain case to graphql. */
export function variablesCoercer(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
): (given: Variables) => Variables {
  const declared = definitions.map(({ variable, type: node, defaultValue }) => {
    const type = typeFromAST(schema, node) as GraphQLInputType
    return { name: variable.name.value, type, mayBeAbsent: !defaultValue && !isNonNullType(type) }
  })
  const hasPlainNames = declared.every(({ name }) => !(name in Object.prototype))

  function coercePlain(given: Variables): Variables | undefined {
    const coerced: Variables = {}
    try {
      for (const { name, type, mayBeAbsent } of declared) {
        if (given[name] !== undefined) coerced[name] = coerceInputValue(given[name], type)
        else if (!mayBeAbsent) return undefined
      }
      return coerced
    } catch {
      return undefined
    }
  }

  return (given) => {
    const plain = hasPlainNames && coercePlain(given)
    if (plain) return plain
    const { errors, coerced } = getVariableValues(schema, definitions, given, { maxErrors: 10 })
    if (errors) throw new RequestErrors('BAD_INPUT', errors)
    return coerced
  }
}
