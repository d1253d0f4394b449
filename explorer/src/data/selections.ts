import { Bytes, WITHHELD, type Filter, type Route } from 'metasave-indexer/client'

/** The start of a key or a value, which may itself be megabytes long. */
export interface Excerpt {
  size: number
  prefix: { hex: string }
}

export const excerpt = (size: number) => `{ size prefix(size: ${size}) { hex } }`
const KEY_BYTES = 256
export const KEY = `key ${excerpt(KEY_BYTES)}`
export const VALUE = excerpt(96)

/** A value by its declared type. `fits` is null where the server found it too large to decode. */
export interface Typed {
  type: string
  unit: string | null
  fits: boolean | null
  number: string | null
  preview: string | null
}

export const typed = (length: number) => `{ type unit fits number preview(length: ${length}) }`
export const READING = typed(200)

export const CONTRAST = 'contrast { form total parts { offset before from to after } }'

export interface Contrast {
  form: 'TEXT' | 'DATA' | 'HEX'
  total: number
  parts: { offset: number; before: string; from: string; to: string; after: string }[]
}

export interface Place {
  game: number
  player: string | null
  route: Route
  key: Excerpt
}

export const PLACE = `game player route ${KEY}`

export interface Moment {
  height: number
  time: string | null
}

export interface Entry extends Place {
  value: Excerpt
  reading: Typed | null
  updatedAt: Moment
  author: string | null
}

export const ENTRY = `{ ${PLACE} value ${VALUE} reading ${READING} updatedAt { height time } author }`

export interface Change extends Place {
  id: string
  value: Excerpt | null
  reading: Typed | null
  previous: Excerpt | null
  previousReading: Typed | null
  contrast: Contrast | null
  source: string
  causedBy: { referendum: string | null; motion: string | null } | null
  author: string | null
  extrinsic: string | null
  block: Moment
}

export const CHANGE = `{ id ${PLACE} value ${VALUE} reading ${READING} previous ${VALUE} previousReading ${READING}
  ${CONTRAST} source causedBy { referendum motion } author extrinsic block { height time } }`

/** What a view is about, as its URL says it. A key too long for a URL is its start, a dash and its size. */
export interface Subject {
  game?: string
  player?: string
  route?: string
  key?: string
  /** With a key and no player, it is the world's unless this says `player`. */
  scope?: string
}

export const startOf = (key: string) => key.split('-')[0]

export function filterOf({ game, player, route, key, scope }: Subject): Filter {
  const filter = {
    games: game === undefined ? undefined : [/^\d{1,10}$/.test(game) ? Number(game) : game],
    players: player === undefined ? undefined : [player],
    scope: scope?.toUpperCase() ?? (key !== undefined && player === undefined ? 'WORLD' : undefined),
    route: route?.toUpperCase(),
    ...(key?.includes('-') ? { keyPrefix: { hex: startOf(key) } } : key !== undefined && { keys: [{ hex: key }] }),
  }
  // The server names what is wrong with a URL's parts.
  return filter as Filter
}

export const isCut = ({ size, prefix }: Excerpt) => prefix.hex.length - 2 < 2 * size

export const isWithheld = ({ size, prefix }: Excerpt) => size === WITHHELD.length && Bytes.fromHex(prefix.hex).withheld

export const keyInUrl = (key: Excerpt) => key.prefix.hex + (isCut(key) ? `-${key.size}` : '')

export const whole = (hex: string): Excerpt => ({ size: hex.length / 2 - 1, prefix: { hex } })

export const keyExcerpt = (hex: string): Excerpt => ({
  ...whole(hex),
  prefix: { hex: hex.slice(0, 2 + 2 * KEY_BYTES) },
})

/** The ids of a chain's records begin with their block's height, written so. */
export const idAt = (height: number | string) => String(height).padStart(10, '0')
