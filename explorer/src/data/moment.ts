import { useFields, writeFields } from './url-fields'

export function parseWhole(text: string | null | undefined): number | undefined {
  return text && /^\d{1,10}$/.test(text) ? Number(text) : undefined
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
