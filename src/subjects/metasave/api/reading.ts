import { manifests } from 'metasave-indexer/client'
import { Arg, Ctx, Field, FieldResolver, Int, ObjectType, Resolver, Root } from 'type-graphql'
import type { Metered } from '../../../api/execution/meter'
import { cutText } from '../../../cut-text'
import { UserError } from '../../../errors'
import { DecimalScalar } from '../../../graphql/decimal'
import type { Blob } from '../feed/blob'
import type { Meaning } from '../feed/meaning'

/** Of what a response has left. One game's heavy values must not fail a list of all games' changes. */
const MOST_SHARE = 1 / 16

@ObjectType('Reading', {
  description: 'A short description of a value whose key the manifest declares, for showing in a list.',
})
export class ReadingType {
  @Field(() => String, { description: 'The short name of the declared type, such as `list of u32`.' }) type!: string
  @Field(() => String, { nullable: true, description: 'The unit that the manifest gives.' }) unit!: string | null
  @Field(() => DecimalScalar, { nullable: true, description: 'The value, if its type is a number and it fits.' })
  number!: string | null
}

export interface Reading extends ReadingType {
  meaning: Meaning
  value: Blob
  decoded?: { fits: boolean | null; json: string | null }
}

export function readingOf(meaning: Meaning, value: Blob | null): Reading | null {
  if (!value || value.withheld || !meaning.type) return null
  return { type: manifests.typeName(meaning.type), unit: meaning.unit, number: meaning.numberOf(value), meaning, value }
}

function decode(context: Metered, { meaning, value }: Reading): NonNullable<Reading['decoded']> {
  const weight = meaning.weightOf(value)
  if (weight > context.bytesLeft * MOST_SHARE) return { fits: null, json: null }
  context.bytesLeft -= weight
  const decoded = meaning.decode(value)
  return { fits: decoded !== null, json: decoded && JSON.stringify(decoded.data) }
}

export const decodedOf = (context: Metered, reading: Reading) => (reading.decoded ??= decode(context, reading))

@Resolver(() => ReadingType)
export class ReadingResolver {
  @FieldResolver(() => Boolean, {
    nullable: true,
    description: 'Whether the value fits its type. Null where it is too large to decode within this response.',
  })
  fits(@Root() reading: Reading, @Ctx() context: Metered): boolean | null {
    return decodedOf(context, reading).fits
  }

  @FieldResolver(() => String, {
    nullable: true,
    description: 'The decoded value as JSON text. Null unless `fits` is true.',
  })
  preview(
    @Root() reading: Reading,
    @Ctx() context: Metered,
    @Arg('length', () => Int, { description: 'Longer text is cut after this many characters, and ends in `…`.' })
    length: number,
  ): string | null {
    if (length < 0) throw new UserError('BAD_INPUT', `\`length\` is ${length}, and cannot be negative.`)
    const { json } = decodedOf(context, reading)
    return json === null ? null : cutText(json, length)
  }
}
