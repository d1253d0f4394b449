import { registerEnumType } from 'type-graphql'

/** Declares a GraphQL enum whose values resolvers see as their own names. */
export function enumOf<Value extends string>(
  name: string,
  description: string,
  values: Record<Value, string>,
): Record<Value, Value> {
  const entries = Object.entries<string>(values)
  const type = Object.fromEntries(entries.map(([value]) => [value, value])) as Record<Value, Value>
  const valuesConfig = Object.fromEntries(entries.map(([value, text]) => [value, { description: text }]))
  registerEnumType<object>(type, { name, description, valuesConfig })
  return type
}

export type Order = 'ASC' | 'DESC'
export const OrderEnum = enumOf('Order', 'The direction of a list.', { ASC: 'Ascending.', DESC: 'Descending.' })
export const FinalityEnum = enumOf('Finality', 'Which blocks to follow.', {
  BEST: 'The newest blocks, which a fork may still undo.',
  FINALIZED: 'Only blocks that no fork can undo. They come later.',
})
