export interface Answers {
  get(key: string): Promise<unknown> | undefined
  set(key: string, answer: Promise<unknown>): unknown
  delete(key: string): unknown
}

/** Loads once for each key. A failure is not kept. */
export function kept<Value>(cache: Answers, key: string, load: () => Promise<Value>): Promise<Value> {
  let answer = cache.get(key) as Promise<Value> | undefined
  if (!answer) {
    cache.set(key, (answer = load()))
    answer.catch(() => cache.delete(key))
  }
  return answer
}
