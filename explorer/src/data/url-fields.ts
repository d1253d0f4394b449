import { navigate, useSearch } from 'wouter/use-browser-location'

export type Fields = Record<string, string | number | undefined>

/** The URL's parameters. The router's own hook decodes them twice, and so reads a typed `%41` as `A`. */
export const useFields = () => new URLSearchParams(useSearch())

/** Changes these parameters and keeps the others. Undefined removes one. With `isStep`, Back undoes the change. */
export function writeFields(fields: Fields, { isStep = false } = {}): void {
  const search = new URLSearchParams(location.search)
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) search.delete(name)
    else search.set(name, String(value))
  }
  navigate(location.pathname + (search.size > 0 ? `?${search}` : ''), { replace: !isStep })
}

/** What removes the parameters whose names pass. */
export const without = (passes: (name: string) => boolean): Fields =>
  Object.fromEntries([...new URLSearchParams(location.search).keys()].filter(passes).map((name) => [name, undefined]))

/** For a change of what is listed, so each list goes back to its first page. Only their parameters have a dot. */
export function setFields(fields: Fields, options?: { isStep: boolean }): void {
  writeFields({ ...without((name) => name.includes('.')), ...fields }, options)
}

/** Like `useState`, but kept in the URL as `?name=`. */
export function useField(name: string, initial = ''): [string, (value: string) => void] {
  return [useFields().get(name) ?? initial, (value) => setFields({ [name]: value === initial ? undefined : value })]
}
