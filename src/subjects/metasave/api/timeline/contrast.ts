import { Field, Int, ObjectType } from 'type-graphql'
import type { Metered } from '../../../../api/execution/meter'
import { enumOf } from '../../../../graphql/enums'
import type { Blob } from '../../feed/blob'
import { decodedOf, type Reading } from '../reading'
import { stretchesOf } from './stretches'

const MOST_PARTS = 8
/** In characters, or in the digits of hex. */
const [CONTEXT, LONGEST_SIDE] = [24, 120]

type Form = 'TEXT' | 'DATA' | 'HEX'

const FormEnum = enumOf<Form>('ContrastForm', 'The form in which two values were compared.', {
  TEXT: 'The bytes, as UTF-8.',
  DATA: 'The values decoded by their declared type, as JSON text.',
  HEX: 'The bytes, as hex digits.',
})

@ObjectType({
  simpleResolvers: true,
  description: 'One place where two values differ. `…` marks text that is left out.',
})
class ContrastPart {
  @Field(() => Int, { description: 'Where the place starts in the first value, in characters, or in bytes for `HEX`.' })
  offset!: number
  @Field(() => String, { description: 'The text that both values have just before the place.' }) before!: string
  @Field(() => String, { description: 'What the first value has here.' }) from!: string
  @Field(() => String, { description: 'What the second value has here.' }) to!: string
  @Field(() => String, { description: 'The text that both values have just after the place.' }) after!: string
}

@ObjectType({
  simpleResolvers: true,
  description: 'The places where two values differ, for showing a small change in a long value.',
})
export class Contrast {
  @Field(() => FormEnum, {
    description: 'The form in which the values were compared, and in which the parts are written.',
  })
  form!: Form
  @Field(() => [ContrastPart], { description: `The first ${MOST_PARTS} places that differ.` }) parts!: ContrastPart[]
  @Field(() => Int, { description: 'How many places differ in all.' }) total!: number
}

interface Side {
  value: Blob
  reading?: Reading | null
}

/** The way in which a value is best read. */
function spellingOf(context: Metered, { value, reading }: Side): [Form, string] | undefined {
  if (reading?.type === 'bytes') return undefined
  if (reading && !['text', 'json'].includes(reading.type)) {
    const { json } = decodedOf(context, reading)
    return json === null ? undefined : ['DATA', json]
  }
  const { text } = value
  return text === null || (!reading && /[^\P{Cc}\s]/u.test(text)) ? undefined : ['TEXT', text]
}

export const CONTRAST_FIELD = {
  nullable: true,
  description: 'The places where the two values differ. Null if either is missing or withheld.',
}

export function contrastOf(
  context: Metered,
  ...given: { value: Blob | null; reading?: Reading | null }[]
): Contrast | null {
  const sides = given.filter((side): side is Side => !!side.value && !side.value.withheld)
  if (sides.length < 2) return null
  const [one, other] = sides.map((side) => spellingOf(context, side))
  const isText = !!one && !!other && one[0] === other[0] && one[1] !== other[1]
  // Latin-1 has a character for each byte.
  const [from, to] = isText ? [one[1], other[1]] : sides.map(({ value }) => value.bytes.toString('latin1'))
  const [margin, longest] = [CONTEXT, LONGEST_SIDE].map((length) => (isText ? length : length / 2))

  // Half of a surrogate pair is no character.
  const spell = (text: string) => (isText ? text.replace(/\p{Cs}/gu, '') : Buffer.from(text, 'latin1').toString('hex'))
  const side = (text: string) =>
    text.length > longest ? `${spell(text.slice(0, longest / 2))}…${spell(text.slice(-longest / 2))}` : spell(text)

  const stretches = from === to ? [] : stretchesOf(from, to, isText)
  const parts = stretches.slice(0, MOST_PARTS).map((stretch, index) => {
    const [start, end] = stretch.from
    const first = Math.max(start - margin, stretches[index - 1]?.from[1] ?? 0)
    const last = Math.min(end + margin / 2, stretches[index + 1]?.from[0] ?? from.length)
    return {
      offset: start,
      before: (first > 0 ? '…' : '') + spell(from.slice(first, start)),
      from: side(from.slice(start, end)),
      to: side(to.slice(...stretch.to)),
      after: spell(from.slice(end, last)) + (last < from.length ? '…' : ''),
    }
  })
  return { form: isText ? one[0] : 'HEX', parts, total: stretches.length }
}
