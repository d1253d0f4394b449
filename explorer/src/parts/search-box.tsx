import { useEffect, useRef, type FormEvent } from 'react'
import { useLocation } from 'wouter'
import { withSearch } from '../data/moment'
import { useFields } from '../data/url-fields'

export function SearchBox() {
  const [, navigate] = useLocation()
  const input = useRef<HTMLInputElement>(null)
  useEffect(() => {
    function focusOnSlash(event: KeyboardEvent): void {
      if (event.key !== '/' || (event.target as Element).matches('input:not([type=range]), textarea, select')) return
      event.preventDefault()
      input.current!.select()
    }
    addEventListener('keydown', focusOnSlash)
    return () => removeEventListener('keydown', focusOnSlash)
  }, [])
  const asked = useFields().get('q')
  useEffect(() => {
    if (asked !== null) input.current!.value = asked
  }, [asked])
  function search(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault()
    const words = input.current!.value.trim()
    if (words) navigate(withSearch('/search', { q: words }))
  }
  return (
    <form role="search" onSubmit={search}>
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Game, address, key, height or hash"
        spellCheck={false}
        autoCapitalize="off"
      />
      <kbd aria-hidden>/</kbd>
    </form>
  )
}
