import { GraphQLScalarType, Kind, print, valueFromASTUntyped } from 'graphql'
import { UserError } from '../errors'
import { quoted } from './scalars'

/** With at most three digits of exponent, so that it can always be written out. */
const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d{1,3})?$/i
/** Room for any f64 with no exponent. */
const LONGEST = 400
/** A double keeps any decimal of this many digits. */
const SURE_DIGITS = 15

/** Whether it may be another wide integer than the one that the client wrote. */
function mayBeRounded(number: number): boolean {
  const size = Math.abs(number)
  return size > Number.MAX_SAFE_INTEGER && size <= 2 ** 128 && Number(size.toPrecision(SURE_DIGITS)) !== size
}

function parseDecimal(value: unknown): string {
  if (typeof value === 'number' && mayBeRounded(value))
    throw new UserError('BAD_INPUT', `${value} has more digits than a JSON number keeps. Give it in quotes.`)
  const text = typeof value === 'number' || typeof value === 'string' ? String(value) : ''
  if (text.length <= LONGEST && DECIMAL.test(text)) return text
  throw new UserError('BAD_INPUT', `${quoted(value)} is not a decimal. Give one like 60.5 or "9007199254740993".`)
}

/** Resolvers get decimal text, which may have an exponent, and give text that has none. */
export const DecimalScalar = new GraphQLScalarType({
  name: 'Decimal',
  description:
    'An exact number. Answers have a decimal string with no exponent. Requests take a number or a string, and in variables an integer above 2^53 must be a string.',
  serialize: String,
  parseValue: parseDecimal,
  parseLiteral: (node, variables) =>
    parseDecimal(
      node.kind === Kind.INT || node.kind === Kind.FLOAT ? print(node) : valueFromASTUntyped(node, variables),
    ),
})
