import { isUtf8 } from 'node:buffer'
import { manifests, type AddressForm } from 'metasave-indexer/client'
import { cutText } from '../cut-text'
import { printable } from '../printable'

const SHOWN_BYTES = 80
const SHOWN_CHARACTERS = 200

type Bytes = { bytes: Uint8Array; withheld?: boolean }

export interface ShownChange {
  game: number
  player: string | null
  route: string
  key: Bytes
  operation: string
  value: Bytes | null
  previous: Bytes | null
}

/** How to read an entry's values. A null type is an undeclared key's. */
export interface Typing {
  type: manifests.Type | null
  form: AddressForm
}

export function jsonLine(value: unknown): string {
  return `${printable(JSON.stringify(value))}\n`
}

export function placeText({
  game,
  player,
  route,
  key,
}: Pick<ShownChange, 'game' | 'player' | 'route' | 'key'>): string {
  return `game ${game}  ${player ?? 'world'}${route === 'INTERNAL' ? ' (internal)' : ''}  ${bytesText(key)}`
}

export function changeText(change: ShownChange, typing: Typing | null): string {
  const { value, previous, operation } = change
  const show = (bytes: Bytes) =>
    bytes.withheld
      ? '[withheld]'
      : typing?.type
        ? typedText(bytes, typing.type, typing.form)
        : bytesText(bytes, operation === 'ADD' ? 'always' : 'unless-text')
  return `${placeText(change)} ${value ? `= ${show(value)}` : 'removed'}${previous ? `  (was ${show(previous)})` : ''}`
}

function typedText(value: Bytes, type: manifests.Type, form: AddressForm): string {
  const decoded = manifests.decode(type, value.bytes, form)
  if (!decoded) return `${bytesText(value)} [does not fit ${manifests.typeName(type)}]`
  return manifests.isNumeric(type) ? String(decoded.data) : dataText(decoded.data)
}

export function dataText(data: unknown): string {
  return printable(cutText(JSON.stringify(data), SHOWN_CHARACTERS))
}

/** Text in quotes, an int32 bare, and anything else in hex. */
export function bytesText({ bytes }: Bytes, asInt32: 'never' | 'unless-text' | 'always' = 'never'): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  const head = buffer.subarray(0, SHOWN_BYTES)
  const isText = isUtf8(buffer)
  const isNumber = asInt32 === 'always' || (asInt32 === 'unless-text' && !(isText && !/\p{C}/u.test(head.toString())))
  if (buffer.length === 4 && isNumber) return String(buffer.readInt32LE())
  const shown = isText ? printable(JSON.stringify(head.toString())) : `0x${head.toString('hex')}`
  return buffer.length > SHOWN_BYTES ? `${shown}… (${buffer.length} bytes)` : shown
}

/** A reader such as `head` may leave at any time, which is no error. */
export function endWithReader(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error
    process.exit(0)
  })
}
