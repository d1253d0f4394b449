import { Arg, FieldResolver, Int, Resolver, Root } from 'type-graphql'
import { UserError } from '../../../../errors'
import { Blob } from '../../feed/blob'
import { BlobType } from '../types'

@Resolver(() => BlobType)
export class BlobPrefixResolver {
  @FieldResolver(() => BlobType, {
    description: 'The first bytes only, for a list in which some values may be huge. A withheld value is not cut.',
  })
  prefix(@Root() blob: Blob, @Arg('size', () => Int, { description: 'The most bytes to keep.' }) size: number): Blob {
    if (size < 0) throw new UserError('BAD_INPUT', `\`size\` is ${size}, and cannot be negative.`)
    return blob.withheld ? blob : new Blob(blob.bytes.subarray(0, size))
  }
}
