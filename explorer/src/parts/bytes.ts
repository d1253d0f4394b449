import { Bytes } from 'metasave-indexer/client'
import { isCut, type Excerpt } from '../data/selections'

/** Characters that draw nothing, or that turn the text around them. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu

export function textOf(excerpt: Excerpt): string | null {
  try {
    // As a stream, a character that the cut has split is left out and is no error.
    const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })
    return decoder.decode(Bytes.fromHex(excerpt.prefix.hex).bytes, { stream: isCut(excerpt) })
  } catch {
    return null
  }
}

const ESCAPES: Record<string, string> = { '\0': '\\0', '\n': '\\n', '\t': '\\t' }

function escape(character: string): string {
  return ESCAPES[character] ?? `\\u{${character.codePointAt(0)!.toString(16)}}`
}

export const visible = (text: string) => text.replace(UNSEEN, escape)

/** Counts whole characters, each of which is one or two units of a string. */
export function cutTo(most: number, text: string): string {
  const characters = [...text.slice(0, 2 * most + 1)]
  return characters.length > most ? `${characters.slice(0, most).join('')}…` : text
}

/** The text that `visible` or `keyName` would show like this, or its start where that was cut. */
export function shownAs(name: string): string {
  if (name === '(empty key)') return ''
  return name
    .replace(/^"(.*)["…]$|^(.{48})…$/su, '$1$2')
    .replace(/\\(?:[0nt]|u\{(10[\da-f]{4}|[\da-f]{1,5})\})/g, (escaped, code) =>
      code ? String.fromCodePoint(parseInt(code, 16)) : Object.keys(ESCAPES).find((each) => ESCAPES[each] === escaped)!,
    )
}

export const isMostlySeen = (text: string) => (text.match(UNSEEN)?.length ?? 0) <= text.length / 2

export const gameName = (game: number | string, name: string | null | undefined) =>
  name?.trim() ? visible(name) : `Game ${game}`

/** Anyone may give a pool any name, so its index always shows. */
export function poolName(index: number, name: string | null): string {
  const shown = cutTo(32, visible(name?.trim() ?? ''))
  return shown ? `Pool ${index}: ${shown}` : `Pool ${index}`
}

export function keyName(key: Excerpt): string {
  if (key.size === 0) return '(empty key)'
  const text = textOf(key)
  const name = text === null ? key.prefix.hex : /^(\s|0x)|\s$/.test(text) ? `"${visible(text)}"` : visible(text)
  return cutTo(48, name)
}
