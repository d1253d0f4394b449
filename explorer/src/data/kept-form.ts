import { useEffect, useRef, type FormEvent } from 'react'
import { useFields, writeFields, type Fields } from './url-fields'

/** Browsers limit how often a page may change its URL. */
const PAUSE_MS = 400
/** A longer URL might be refused on a reload. */
const LONGEST_KEPT = 1000

/** Keeps what is typed in the URL, by each field's name. `keeping` goes on the form, and `kept` on each field. */
export function useKeptForm() {
  const fields = useFields()
  const pending = useRef({ timer: 0, fields: {} as Fields }).current
  useEffect(() => () => clearTimeout(pending.timer), [])

  function write(): void {
    clearTimeout(pending.timer)
    if (pending.timer) writeFields(pending.fields)
    Object.assign(pending, { timer: 0, fields: {} })
  }

  function onChange({ target }: FormEvent): void {
    const { name, value } = target as HTMLInputElement
    if (!name) return
    pending.fields[name] = value.length > LONGEST_KEPT ? undefined : value
    pending.timer ||= window.setTimeout(write, PAUSE_MS)
  }

  return {
    keeping: { onChange, onBlur: write },
    kept: (name: string, initial?: string | number) => ({ name, defaultValue: fields.get(name) ?? initial }),
  }
}
