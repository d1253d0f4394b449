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

const FormEnum = enumOf<Form>('ContrastForm', {
  TEXT: 'The bytes, as UTF-8.',
  DATA: 'What the declared type makes of the bytes, as JSON text.',
  HEX: 'The bytes, as hex digits.',
})

@ObjectType({ simpleResolvers: true, description: 'A place where two values differ. `…` marks what is left out.' })
class ContrastPart {
  @Field(() => Int, { description: 'Where it starts in the first value: in characters, or for HEX in bytes.' })
  offset!: number
  @Field(() => String, { description: 'What both have just before it.' }) before!: string
  @Field(() => String) from!: string
  @Field(() => String) to!: string
  @Field(() => String, { description: 'What both have just after it.' }) after!: string
}

@ObjectType({ simpleResolvers: true })
export class Contrast {
  @Field(() => FormEnum) form!: Form
  @Field(() => [ContrastPart], { description: `The first ${MOST_PARTS}.` }) parts!: ContrastPart[]
  @Field(() => Int, { description: 'Of all parts.' }) total!: number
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
  description: 'Where the two values differ. Null where one is missing or withheld.',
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
