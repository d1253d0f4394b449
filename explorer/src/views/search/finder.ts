import { useQuery, type Reading } from '../../data/use-query'

export interface Match {
  kind: string
  name: string
  where?: string
  href: string
}

export interface Search {
  /** What was typed, trimmed. */
  words: string
  /** A finder gives all its matches, or at least this many, and always in the same order. */
  limit: number
}

/** A hook that looks for one kind of thing. */
export type Finder = (search: Search) => Reading<Match[]>

/** The matches in a query's answer. A null query finds nothing. */
export function useMatches<Data>(
  query: string | null,
  variables: object,
  matchesIn: (data: Data) => Match[],
): Reading<Match[]> {
  const reading = useQuery<Data>(query, variables)
  return { ...reading, data: reading.data && matchesIn(reading.data) }
}

/** The number in words such as "Era 1,200", "era #7" or just "7". `noun` is a pattern. */
export function numberAfter(noun: string, words: string): number | undefined {
  const digits = new RegExp(`^(?:${noun})?\\s*#?(\\d[\\d,]*)$`, 'i').exec(words)?.[1]
  const number = Number(digits?.replaceAll(',', ''))
  return number < 2 ** 32 ? number : undefined
}
