import { useFields, writeFields } from './url-fields'

/** Undefined also for what is too large for GraphQL's Int. */
export function parseWhole(text: string | null | undefined): number | undefined {
  return text && /^\d+$/.test(text) && Number(text) < 2 ** 31 ? Number(text) : undefined
}

/** The block that the time slider stands on, which is `?at=` in the URL. None means the present. */
export function useMoment() {
  const height = parseWhole(useFields().get('at'))
  const moveTo = (next: number | undefined) => writeFields({ at: next })
  return { height, at: height === undefined ? undefined : { height }, moveTo }
}

export function withSearch(path: string, parameters: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(parameters).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]]))
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path
}
