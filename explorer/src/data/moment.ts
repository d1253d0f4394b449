import { useSearchParams } from 'wouter'

export function parseWhole(text: string | null | undefined): number | undefined {
  return text && /^\d{1,10}$/.test(text) ? Number(text) : undefined
}

/** The block that the time slider stands on, which is `?at=` in the URL. None means the present. */
export function useMoment() {
  const [search, setSearch] = useSearchParams()
  const height = parseWhole(search.get('at'))

  function moveTo(next: number | undefined): void {
    const moved = new URLSearchParams(location.search)
    if (next === undefined) moved.delete('at')
    else moved.set('at', String(next))
    setSearch(moved, { replace: true })
  }

  return { height, at: height === undefined ? undefined : { height }, moveTo }
}

export function withSearch(path: string, parameters: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(parameters).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]]))
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path
}
