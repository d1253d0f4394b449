import { GraphQLScalarType, Kind, print, valueFromASTUntyped } from 'graphql'
import { cutText } from '../cut-text'
import { parseAddress } from '../decode/address'
import { UserError } from '../errors'
import { customScalars } from './openreader-bundle'

export const { BigInt: BigIntScalar, JSON: JSONScalar } = customScalars

const MAX_GAME_ID = 2 ** 32 - 1

/** Bad input is quoted back, but never at length. */
export function quoted(value: unknown): string {
  return cutText(JSON.stringify(value) ?? String(value), 60)
}

function scalar<Value>(name: string, description: string, parse: (value: unknown) => Value): GraphQLScalarType {
  return new GraphQLScalarType({
    name,
    description,
    serialize: (value) => value,
    parseValue: parse,
    // A bare word is no string: `key: Kills` is a slip, not a key.
    parseLiteral: (node, variables) =>
      parse(node.kind === Kind.ENUM ? { word: print(node) } : valueFromASTUntyped(node, variables)),
  })
}

export const GameIdScalar = scalar(
  'GameId',
  'The id of a game, from 0 to 4294967295. Answers have a number. Requests take a number or a decimal string.',
  (value) => {
    const id = typeof value === 'string' && /^\d{1,10}$/.test(value) ? Number(value) : value
    if (typeof id === 'number' && Number.isInteger(id) && id >= 0 && id <= MAX_GAME_ID) return id
    throw new UserError(
      'BAD_GAME_ID',
      `${quoted(value)} is not a game id, which is a whole number from 0 to ${MAX_GAME_ID}.`,
    )
  },
)

/** Resolvers get the public key in hex, and give text in the chain's format. */
export const AddressScalar = scalar(
  'Address',
  "An account. Answers have SS58 text with the chain's prefix, or hex for a 20-byte account. Requests take SS58 with any prefix, or `0x` and the account's bytes in hex.",
  (value) => {
    if (typeof value === 'string') return parseAddress(value)
    throw new UserError('BAD_ADDRESS', `${quoted(value)} is not an address. Give SS58 text, or 0x and the public key.`)
  },
)

/** Resolvers get 0x and the bytes in hex. */
export const KeyScalar = scalar(
  'Key',
  'Bytes in a request. A string always means its UTF-8 bytes, even if it looks like hex. Write other bytes as `{hex: "0x00ff"}`.',
  (value) => {
    if (typeof value === 'string' && !/\p{Surrogate}/u.test(value)) return `0x${Buffer.from(value).toString('hex')}`
    const { hex, ...rest } = Object(value) as { hex?: unknown }
    const isHex = typeof hex === 'string' && hex.length % 2 === 0 && /^0x[\da-f]*$/i.test(hex)
    if (isHex && Object.keys(rest).length === 0) return hex.toLowerCase()
    throw new UserError(
      'BAD_KEY',
      `${quoted(value)} is not a key. Give Unicode text in quotes, or whole bytes as {hex: "0x00ff"}.`,
    )
  },
)

export const CursorScalar = scalar(
  'Cursor',
  'An opaque string that marks a place in a list or in the feed. Use it with the same filter and finality that gave it. It stays valid across restarts, and on every server of one database.',
  (value) => {
    if (typeof value === 'string') return value
    throw new UserError('BAD_CURSOR', `${quoted(value)} is not a cursor. Pass one exactly as the server gave it.`)
  },
)

function parseTime(value: unknown): Date {
  const text = typeof value === 'string' ? value : ''
  const isIso = /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/.test(text)
  // JavaScript takes the 31st of February for a day in March.
  const isRealDay = new Date(text.slice(0, 10)).getUTCDate() === Number(text.slice(8, 10))
  if (isIso && isRealDay && !Number.isNaN(Date.parse(text))) return new Date(text)
  throw new UserError('BAD_INPUT', `${quoted(value)} is not a time. Give one like "2024-05-17T12:00:00Z".`)
}

/** OpenReader's, but with offsets from UTC, and with an error where it reads a literal that is no string as null. */
export const DateTimeScalar = new GraphQLScalarType({
  ...customScalars.DateTime.toConfig(),
  parseValue: parseTime,
  parseLiteral: (node) => parseTime(valueFromASTUntyped(node)),
})

/** OpenReader's checks the hex that the database wrote, once for each alias, which takes seconds for large values. */
export const BytesScalar = new GraphQLScalarType({
  ...customScalars.Bytes.toConfig(),
  serialize: (value) => (value instanceof Uint8Array ? `0x${Buffer.from(value).toString('hex')}` : value),
})
