export function sum(amounts: bigint[]): bigint {
  return amounts.reduce((total, each) => total + each, 0n)
}

export function distinct<Value>(values: (Value | null | undefined)[]): Value[] {
  return [...new Set(values)].filter((value) => value !== null && value !== undefined)
}

export function groupBy<Key, Value>(values: Value[], keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>()
  for (const value of values) {
    const key = keyOf(value)
    if (!groups.get(key)?.push(value)) groups.set(key, [value])
  }
  return groups
}
