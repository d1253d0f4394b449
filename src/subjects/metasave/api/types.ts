import { Field, ID, Int, ObjectType } from 'type-graphql'
import type { Blob } from '../feed/blob'
import type { BlockRef } from '../../../heads/blocks'
import type { Operation, Route, Source } from '../feed/change'
import type { Meaning } from '../feed/meaning'
import { BlockRefType } from '../../../graphql/block-ref'
import { AddressScalar, GameIdScalar, JSONScalar } from '../../../graphql/scalars'
import { OperationEnum, RouteEnum, SourceEnum } from './enums'

@ObjectType('Blob', {
  simpleResolvers: true,
  description: 'The bytes of a key or a value, in several forms. A form that does not fit the bytes is null.',
})
export class BlobType {
  @Field(() => Boolean, {
    description:
      "Whether the server's operator has redacted this value. The other fields then hold a notice instead of the value.",
  })
  withheld!: boolean
  @Field(() => Int, { description: 'The number of bytes.' }) size!: number
  @Field(() => String, { description: 'The bytes in hex, after `0x`.' }) hex!: string
  @Field(() => String) base64!: string
  @Field(() => String, {
    nullable: true,
    description: 'The bytes as text, if they are valid UTF-8. Nothing is stripped.',
  })
  text!: string | null
  @Field(() => Int, {
    nullable: true,
    description: 'The bytes as a signed little-endian integer, if there are exactly four.',
  })
  int32!: number | null
  @Field(() => JSONScalar, { nullable: true, description: 'The parsed value, if the bytes are JSON text.' })
  json!: unknown
}

@ObjectType({ simpleResolvers: true, description: "One key and its value, in a game's world or in a player's data." })
export class Entry {
  @Field(() => GameIdScalar) game!: number
  @Field(() => AddressScalar, { nullable: true, description: 'Null for world data.' }) player!: string | null
  @Field(() => RouteEnum) route!: Route
  @Field(() => BlobType) key!: Blob
  @Field(() => BlobType) value!: Blob
  @Field(() => BlockRefType, { description: 'The block that last wrote the entry.' }) updatedAt!: BlockRef
  @Field(() => AddressScalar, {
    nullable: true,
    description: 'The authority on whose behalf the entry was last written. Null if no call is known.',
  })
  author!: string | null
  /** What `data` and `number` are resolved from. See `asksForMeaning`. */
  meaning?: Meaning
}

@ObjectType('Change', {
  simpleResolvers: true,
  description: 'One write to one entry. Storing the value that is already there counts as a change too.',
})
export class ChangeType {
  @Field(() => ID, {
    description:
      'It is the same on every server, and differs between forks. If the chain forks away and back, the same id comes again, so do not skip a change because you have seen its id.',
  })
  id!: string
  @Field(() => GameIdScalar) game!: number
  @Field(() => AddressScalar, { nullable: true, description: 'Null for world data.' }) player!: string | null
  @Field(() => RouteEnum) route!: Route
  @Field(() => BlobType) key!: Blob
  @Field(() => OperationEnum) operation!: Operation
  @Field(() => BlobType, {
    nullable: true,
    description:
      'The value after the change. For `ADD` it is the sum, not the amount added. Null if the entry was removed.',
  })
  value!: Blob | null
  @Field(() => BlobType, { nullable: true, description: 'The value before the change. Null if there was no entry.' })
  previous!: Blob | null
  @Field(() => SourceEnum) source!: Source
  @Field(() => AddressScalar, {
    nullable: true,
    description:
      'The authority on whose behalf the call ran. Behind a proxy, that is the real account and not the signer. Null if no call is known.',
  })
  author!: string | null
  @Field(() => String, {
    nullable: true,
    description: 'The id of the extrinsic that made the change, as HEIGHT-INDEX, if one is known.',
  })
  extrinsic!: string | null
  @Field(() => BlockRefType, { description: 'The block that made the change.' }) block!: BlockRef
  meaning?: Meaning
}
