import {
  getNamedType,
  getNullableType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  valueFromASTUntyped,
  type FieldNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql'
import { UserError } from '../../errors'
import { LimitError } from '../../request/limit-error'
import type { Limits } from '../settings'
import type { Fragments } from './document'

/** A root field reads the database; any other only a row that was read. */
export const ROOT_FIELD_COST = 100
/** The items assumed in a list whose length the query does not give. */
const USUAL_LENGTH = 10
/** The same for a generated list inside another, which the database builds whole before it can be measured. */
const NESTED_LENGTH = 100

export type Variables = Record<string, unknown>

/** What a field's arguments make it read, beside what is selected. A field has it as the extension `argumentCost`. */
export type ArgumentCost = (given: {
  argument(name: string): unknown
  lengthOf(name: string): number
  page: number
}) => number

/** A selected field, reduced to what its cost depends on. */
export interface Priced {
  isList: boolean
  usualLength: number
  pageSize?: (variables: Variables) => unknown
  where?: (variables: Variables) => unknown
  argumentCost?: (variables: Variables, page: number) => number
  children: Priced[]
}

function argument(field: GraphQLField<unknown, unknown>, node: FieldNode, names: string[]) {
  const definition = field.args.find(({ name }) => names.includes(name))
  if (!definition) return undefined
  const given = node.arguments?.find(({ name }) => name.value === definition.name)
  return (variables: Variables) => (given && valueFromASTUntyped(given.value, variables)) ?? definition.defaultValue
}

function argumentCostOf(field: GraphQLField<unknown, unknown>, node: FieldNode): Priced['argumentCost'] {
  const cost = field.extensions.argumentCost as ArgumentCost | undefined
  if (!cost) return undefined
  return (variables, page) => {
    const given = (name: string) => argument(field, node, [name])?.(variables)
    return cost({ page, argument: given, lengthOf: (name) => [given(name) ?? []].flat().length })
  }
}

export function price(schema: GraphQLSchema, operation: OperationDefinitionNode, fragments: Fragments): Priced[] {
  const root = schema.getRootType(operation.operation)
  function priceSet(
    set: SelectionSetNode | undefined,
    type: GraphQLNamedType | null | undefined,
    spread = new Set<string>(),
  ): Priced[] {
    return (set?.selections ?? []).flatMap((node) => {
      if (node.kind === Kind.FIELD) {
        const field = isObjectType(type) || isInterfaceType(type) ? type.getFields()[node.name.value] : undefined
        if (!field) return []
        return {
          isList: isListType(getNullableType(field.type)),
          usualLength: type !== root && field.args.some(({ name }) => name === 'limit') ? NESTED_LENGTH : USUAL_LENGTH,
          pageSize: argument(field, node, ['first', 'limit', 'buckets']),
          where: argument(field, node, ['where']),
          argumentCost: argumentCostOf(field, node),
          children: priceSet(node.selectionSet, getNamedType(field.type)),
        }
      }
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        if (spread.has(node.name.value)) return []
        spread.add(node.name.value)
      }
      const { typeCondition, selectionSet } =
        node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value)!
      return priceSet(selectionSet, typeCondition ? schema.getType(typeCondition.name.value) : type, spread)
    })
  }
  return priceSet(operation.selectionSet, root)
}

function countValues(filter: unknown): number {
  if (typeof filter !== 'object' || filter === null || ArrayBuffer.isView(filter)) return 1
  return Math.max(
    1,
    Object.values(filter).reduce((sum: number, value) => sum + countValues(value), 0),
  )
}

/** `page` is the size given to an enclosing field, such as `entries` or a connection, for the list inside it. */
function costOf(field: Priced, variables: Variables, limits: Limits, page?: number): number {
  const size = field.pageSize?.(variables)
  if (typeof size === 'number') {
    if (size < 0) throw new UserError('BAD_INPUT', `A page cannot hold ${size} items. Give 0 or more.`)
    if (size > limits.pageSize)
      throw new LimitError('pageSize', limits, `A page of ${size} items is too large`, 'Read it in several pages.')
    page = size
  }
  if (field.where && countValues(field.where(variables)) > limits.filterSize)
    throw new LimitError('filterSize', limits, '`where` has too many values', 'Split it over several requests.')
  let each = 0
  for (const child of field.children) each += costOf(child, variables, limits, field.isList ? undefined : page)
  const own = 1 + (field.argumentCost?.(variables, page ?? 0) ?? 0)
  return own + each * (field.isList ? (page ?? field.usualLength) : 1)
}

/** Refuses what would read too much, before any of it is read. Gives the cost. */
export function checkCost(roots: Priced[], variables: Variables, limits: Limits): number {
  let cost = 0
  for (const root of roots) cost += ROOT_FIELD_COST + costOf(root, variables, limits)
  if (cost > limits.cost)
    throw new LimitError('cost', limits, `The query costs ${cost}`, 'Ask for smaller pages or fewer fields.')
  return cost
}
