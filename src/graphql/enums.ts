import { registerEnumType } from 'type-graphql'

/** Declares a GraphQL enum whose values resolvers see as their own names. */
export function enumOf<Value extends string>(
  name: string,
  values: Record<Value, string | null>,
  description?: string,
): Record<Value, Value> {
  const entries = Object.entries<string | null>(values)
  const type = Object.fromEntries(entries.map(([value]) => [value, value])) as Record<Value, Value>
  const valuesConfig = Object.fromEntries(entries.map(([value, text]) => [value, { description: text ?? undefined }]))
  registerEnumType<object>(type, { name, description, valuesConfig })
  return type
}

export type Order = 'ASC' | 'DESC'
export const OrderEnum = enumOf('Order', { ASC: null, DESC: null })
export const FinalityEnum = enumOf('Finality', { BEST: null, FINALIZED: null })
