import { useEffect, useSyncExternalStore } from 'react'

export interface ShownQuery {
  text: string
  /** As JSON. */
  variables: string
}

let shown: ShownQuery[] = []
const listeners = new Set<() => void>()

function update(queries: ShownQuery[]): void {
  shown = queries
  for (const listener of listeners) listener()
}

function listen(listener: () => void): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

/** The GraphQL behind what is on the screen. */
export const useShownQueries = () => useSyncExternalStore(listen, () => shown)

export function useShowQuery(text: string | null, variables = '{}'): void {
  useEffect(() => {
    if (text === null) return
    const query = { text, variables }
    update([...shown, query])
    return () => update(shown.filter((each) => each !== query))
  }, [text, variables])
}

/** Lays a query out with a line for each field. Arguments stay on their field's line. */
export function layOut(text: string): string {
  const [header] = text.match(/^[^{]*/)!
  const tokens = text.slice(header.length).match(/[{}]|\.\.\. on \w+|(?:\w+:\s*)?\w+(?:\([^)]*\))?/g)!
  let [laidOut, depth] = [header.trim().replace(/\s+/g, ' '), 0]
  for (const token of tokens) {
    if (token === '}') depth--
    laidOut += token === '{' ? ' {' : `\n${'  '.repeat(depth)}${token.replace(/\s+/g, ' ')}`
    if (token === '{') depth++
  }
  return laidOut
}
