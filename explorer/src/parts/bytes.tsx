import { Bytes } from 'metasave-indexer/client'
import { isCut, type Excerpt } from '../data/selections'
import { byteSize, None } from './figures'

/** Characters that draw nothing, or that turn the text around them. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu

function textOf(excerpt: Excerpt): string | null {
  try {
    // As a stream, a character that the cut has split is left out and is no error.
    const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })
    return decoder.decode(Bytes.fromHex(excerpt.prefix.hex).bytes, { stream: isCut(excerpt) })
  } catch {
    return null
  }
}

function escape(character: string): string {
  return { '\0': '\\0', '\n': '\\n', '\t': '\\t' }[character] ?? `\\u{${character.codePointAt(0)!.toString(16)}}`
}

export const visible = (text: string) => text.replace(UNSEEN, escape)

export function keyName(key: Excerpt): string {
  if (key.size === 0) return '(empty key)'
  const text = textOf(key)
  const name = text === null ? key.prefix.hex : /^(\s|0x)|\s$/.test(text) ? `"${visible(text)}"` : visible(text)
  return name.length > 48 ? `${name.slice(0, 48)}…` : name
}

/** Four bytes are a number, unless they spell a word such as "rain". */
export function numberIn(value: Excerpt | null): number | null {
  if (value?.size !== 4) return null
  const bytes = Bytes.fromHex(value.prefix.hex)
  return /^[ -~]{4}$/.test(bytes.text ?? '') ? null : bytes.int32
}

/** A value as a number, as text or as hex, whichever fits. */
export function Value({ value, isFull }: { value: Excerpt | null; isFull?: boolean }) {
  if (value === null) return <None />
  const { hex } = value.prefix
  const number = numberIn(value)
  const text = textOf(value)
  const isText = text !== null && (text.match(UNSEEN)?.length ?? 0) <= text.length / 2
  const [kind, shown] =
    number !== null ? ['number', number.toLocaleString('en')] : isText ? ['text', `"${visible(text)}"`] : ['hex', hex]
  const title = value.size === 4 ? `${hex}, or ${Bytes.fromHex(hex).int32} as int32` : hex.slice(0, 130)
  return (
    <span className={isFull ? 'value full' : 'value'}>
      <bdi className={kind} title={title}>
        {isCut(value) ? `${shown.replace(/"$/, '')}…` : shown}
      </bdi>
      {value.size > 32 && <small className="muted">{byteSize(value.size)}</small>}
    </span>
  )
}

export function Transition({ from, to }: { from: Excerpt | null; to: Excerpt | null }) {
  return (
    <span className="transition">
      {from && (
        <>
          <span className="before">
            <Value value={from} />
          </span>
          <span className="muted" aria-label="became">
            →
          </span>
        </>
      )}
      {to ? <Value value={to} /> : <span className="badge bad">Removed</span>}
      {!from && to && <span className="badge good">New</span>}
    </span>
  )
}
