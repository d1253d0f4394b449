import { parseWhole } from './moment'
import { useFields, without, writeFields, type Fields } from './url-fields'

export interface Paging {
  pagesBefore: number
  /** The variables that ask for this page, such as a cursor. */
  start: Fields
  /** Whether the page before is known. If not, `back` leads to the first. */
  knowsPrevious: boolean
  back(): void
  forward(start: object): void
}

/**
 * A list's page, kept in the URL as `?TITLE.page=3`. A list that goes by cursors names its query, and the variables
 * that ask for the page are kept too, as in `&TITLE.after=CURSOR`.
 */
export function usePaging(title: string, cursorQuery?: string): Paging {
  const prefix = `${title.toLowerCase().replace(/\W+/g, '-')}.`
  const fields = useFields()
  const start: Fields = {}
  for (const [, name, type] of cursorQuery?.matchAll(/\$(\w+): *(Int|Cursor|Address|String)\b/g) ?? []) {
    const text = fields.get(prefix + name)
    const value = type === 'Int' ? parseWhole(text) : text
    if (value != null) start[name] = value
  }
  const page = fields.get(`${prefix}page`) ?? ''
  const isTurned = /^[1-9]\d{0,6}$/.test(page) && (cursorQuery === undefined || Object.keys(start).length > 0)
  const pagesBefore = isTurned ? Number(page) - 1 : 0

  // A cursor leads only forward, and a URL has no room for the whole trail, so the tab remembers it.
  const trailTo = (before: number, start: object) => `${location.pathname} ${prefix}${before} ${Object.values(start)}`
  const previous =
    cursorQuery === undefined || pagesBefore < 2 ? '{}' : sessionStorage.getItem(trailTo(pagesBefore, start))

  function turnTo(before: number, start: object): void {
    const named = Object.entries({ page: before + 1, ...start }).map(([name, value]) => [prefix + name, value])
    const cleared = without((name) => name.startsWith(prefix))
    writeFields({ ...cleared, ...(before > 0 && Object.fromEntries(named)) }, { isStep: true })
  }

  return {
    pagesBefore,
    start: pagesBefore > 0 ? start : {},
    knowsPrevious: previous !== null,
    back: () => (previous === null ? turnTo(0, {}) : turnTo(pagesBefore - 1, JSON.parse(previous))),
    forward(next) {
      if (cursorQuery !== undefined) sessionStorage.setItem(trailTo(pagesBefore + 1, next), JSON.stringify(start))
      turnTo(pagesBefore + 1, next)
    },
  }
}
