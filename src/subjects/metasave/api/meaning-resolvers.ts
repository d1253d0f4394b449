import type { GraphQLResolveInfo } from 'graphql'
import { Ctx, FieldResolver, Resolver, Root } from 'type-graphql'
import type { Metered } from '../../../api/execution/meter'
import { DecimalScalar } from '../../../graphql/decimal'
import { JSONScalar } from '../../../graphql/scalars'
import { asksFor } from '../../../graphql/selection'
import type { Blob } from '../feed/blob'
import type { Meaning } from '../feed/meaning'
import { readingOf, ReadingType, type Reading } from './reading'
import { Contrast, CONTRAST_FIELD, contrastOf } from './timeline/contrast'
import { ChangeType, Entry } from './types'

const FIELDS = new Set([
  'data',
  'number',
  'previousData',
  'previousNumber',
  'reading',
  'previousReading',
  'fromReading',
  'toReading',
  'contrast',
])

/**
 * Whether one of these fields is selected anywhere below. Whoever gives entries or changes must then call `giveMeaning`,
 * in the snapshot that read them, so that no fork comes between a value and its manifest.
 */
export const asksForMeaning = (info: GraphQLResolveInfo) => asksFor(info, FIELDS)

/** Not a class, of which type-graphql would make an instance for each field. */
interface Values {
  value: Blob | null
  previous: Blob | null
  meaning: Meaning
}

/** Past the limit the response is refused, so nothing more is decoded. */
function meteredData(context: Metered, meaning: Meaning, value: Blob | null): unknown {
  return (context.bytesLeft -= meaning.weightOf(value)) < 0 ? null : meaning.dataOf(value)
}

const data = (description: string) => FieldResolver(() => JSONScalar, { nullable: true, description })
const number = (description: string) => FieldResolver(() => DecimalScalar, { nullable: true, description })
const reading = (description: string) => FieldResolver(() => ReadingType, { nullable: true, description })

const READING =
  'A short description of the value, by the same manifest as `data`. Null if there is no value, it is withheld, or the key is undeclared.'
const NUMBER =
  "The value as a number, if its declared type is a number and it fits. For an undeclared key, it is the value's `int32`."

@Resolver(() => Entry)
export class EntryMeaningResolver {
  @data(
    "The value, decoded by the game's manifest at the block that the query reads. Null if the key is undeclared or the value does not fit its type.",
  )
  data(@Root() { meaning, value }: Values, @Ctx() context: Metered): unknown {
    return meteredData(context, meaning, value)
  }

  @number(NUMBER)
  number(@Root() { meaning, value }: Values): string | null {
    return meaning.numberOf(value)
  }

  @reading(READING)
  reading(@Root() { meaning, value }: Values): Reading | null {
    return readingOf(meaning, value)
  }
}

@Resolver(() => ChangeType)
export class ChangeMeaningResolver {
  @data(
    "The value, decoded by the game's manifest at the end of the change's block (in the feed, the message's block). Null if the entry was removed, the key is undeclared or the value does not fit its type.",
  )
  data(@Root() { meaning, value }: Values, @Ctx() context: Metered): unknown {
    return meteredData(context, meaning, value)
  }

  @number(NUMBER)
  number(@Root() { meaning, value }: Values): string | null {
    return meaning.numberOf(value)
  }

  @data('`previous`, decoded like `data`.')
  previousData(@Root() { meaning, previous }: Values, @Ctx() context: Metered): unknown {
    return meteredData(context, meaning, previous)
  }

  @number('`previous`, decoded like `number`.')
  previousNumber(@Root() { meaning, previous }: Values): string | null {
    return meaning.numberOf(previous)
  }

  @reading(READING)
  reading(@Root() { meaning, value }: Values): Reading | null {
    return readingOf(meaning, value)
  }

  @reading('`previous`, described like `reading`.')
  previousReading(@Root() { meaning, previous }: Values): Reading | null {
    return readingOf(meaning, previous)
  }

  @FieldResolver(() => Contrast, CONTRAST_FIELD)
  contrast(@Root() { meaning, previous, value }: Values, @Ctx() context: Metered): Contrast | null {
    return contrastOf(context, ...[previous, value].map((value) => ({ value, reading: readingOf(meaning, value) })))
  }
}
