import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Extensions, Field, Info, Int, ObjectType, Query, Resolver, Root, Subscription } from 'type-graphql'
import { UserError } from '../../../errors'
import type { BlockRef, Finality } from '../../../heads/blocks'
import type { HeadWatch } from '../../../heads/head-watch'
import { Feed } from '../feed/feed'
import { firstMessagesOf, type FeedMessage } from '../feed/message'
import { MessageStream } from '../feed/message-stream'
import { BlockRefType } from '../../../graphql/block-ref'
import type { Context } from '../../../request/context'
import { FinalityEnum } from '../../../graphql/enums'
import { CursorScalar } from '../../../graphql/scalars'
import { FeedKindEnum } from './enums'
import { FilterInput, filterOf } from './filter-input'
import { asksForMeaning } from './meaning-resolvers'
import { ChangeType } from './types'

/** Proxies give up on a silent request after about a minute. */
const MAX_WAIT_MS = 55_000

@ObjectType('FeedMessage', {
  simpleResolvers: true,
  description:
    'One message of the feed. To keep an exact copy of the state, clear the copy on `reset`, then apply `changes` in order: set the entry to `value`, or delete it if that is null. This holds for every `kind`.',
})
class FeedMessageType {
  @Field(() => FeedKindEnum) kind!: FeedMessage['kind']
  @Field(() => BlockRefType, { description: 'The block that the message brings your copy up to.' }) block!: BlockRef
  @Field(() => [ChangeType]) changes!: ChangeType[]
  @Field(() => CursorScalar, {
    description:
      'Pass it as `after` to resume. You get each later change once, and first a retraction if a fork has undone this block.',
  })
  cursor!: string
  @Field(() => Boolean, { description: "Whether to clear your copy first. It is true on a snapshot's first message." })
  reset!: boolean
  @Field(() => Boolean, { description: 'Whether the rest of this block, snapshot or catch-up follows at once.' })
  more!: boolean
  @Field(() => Int, { description: 'The newest finalized block. No change at or below it will be retracted.' })
  finalizedHeight!: number
}

@ObjectType({ simpleResolvers: true, description: 'One answer of the `feed` long poll.' })
class FeedPage {
  @Field(() => [FeedMessageType], { description: 'Empty only when the client has caught up.' }) messages!: FeedMessage[]
  @Field(() => CursorScalar, { description: 'Pass it as `after` in the next request.' }) cursor!: string
}

interface FeedArguments {
  filter?: FilterInput | null
  after?: string | null
  fromHeight?: number | null
  snapshot: boolean
  finality: Finality
  wantsMeaning: boolean
}

/** Each server has one watch of the head, and so one feed. */
const feeds = new WeakMap<HeadWatch, Feed>()

function feedOf(context: Context): Feed {
  const { heads, heardAt } = context
  // It outlives this request, and names a reader for each of its reads.
  if (!feeds.has(heads)) feeds.set(heads, new Feed(context.database, heads, heardAt))
  return feeds.get(heads)!
}

/** A subscriber that arrives before the first block waits for it. */
async function openStream(
  context: Context,
  { filter, ...request }: FeedArguments,
): Promise<AsyncIterable<FeedMessage>> {
  const { heads, signal, reader } = context
  if (!heads.head) await heads.when(() => true, signal)
  return new MessageStream(
    await feedOf(context).subscribe({ ...request, reader, filter: await filterOf(context, filter) }, signal),
    signal,
  )
}

@Resolver()
export class FeedResolver {
  @Query(() => FeedPage, {
    name: 'feed',
    description:
      'The `feed` subscription as a long poll, for clients without WebSockets. It answers as soon as there is a message, or when `waitMs` has passed.',
  })
  async poll(
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
    @Arg('filter', () => FilterInput, { nullable: true }) filter: FilterInput | null | undefined,
    @Arg('after', () => CursorScalar, {
      nullable: true,
      description: 'The `cursor` of the previous answer. It takes precedence over `snapshot`.',
    })
    after: string | null | undefined,
    @Arg('snapshot', () => Boolean, { defaultValue: false }) snapshot: boolean,
    @Arg('finality', () => FinalityEnum, { defaultValue: 'BEST' }) finality: Finality,
    @Arg('waitMs', () => Int, {
      defaultValue: 0,
      description: `How many milliseconds to wait for a message. The server waits ${MAX_WAIT_MS} at most.`,
    })
    waitMs: number,
  ): Promise<FeedPage> {
    if (waitMs < 0) throw new UserError('BAD_INPUT', `\`waitMs\` is ${waitMs}, and cannot be negative.`)
    const { signal, reader } = context
    const subscriber = await feedOf(context).subscribe(
      {
        filter: await filterOf(context, filter),
        after,
        snapshot,
        finality,
        reader,
        wantsMeaning: asksForMeaning(info),
      },
      signal,
    )
    const close = () => subscriber.close()
    signal.addEventListener('abort', close)
    try {
      const messages = signal.aborted ? [] : firstMessagesOf(await subscriber.take(Math.min(waitMs, MAX_WAIT_MS)))
      return { messages, cursor: messages.at(-1)?.cursor ?? subscriber.cursor }
    } finally {
      signal.removeEventListener('abort', close)
      close()
    }
  }

  @Extensions({ resolveDirectly: (message: FeedMessage) => message })
  @Subscription(() => FeedMessageType, {
    description:
      'Streams changes to entries, and retracts those that a fork undoes. Without `after`, `fromHeight` or `snapshot` it starts at the present, with an empty `CHANGES` message that gives a cursor.',
    subscribe: ({ context, args, info }) => openStream(context, { ...args, wantsMeaning: asksForMeaning(info) }),
  })
  feed(
    @Root() message: FeedMessage,
    @Arg('filter', () => FilterInput, { nullable: true }) _filter: unknown,
    @Arg('after', () => CursorScalar, {
      nullable: true,
      description:
        'The `cursor` of the last message that you applied. It takes precedence over `snapshot` and `fromHeight`.',
    })
    _after: unknown,
    @Arg('fromHeight', () => Int, {
      nullable: true,
      description: 'Replay history from this block, then go on with new changes.',
    })
    _fromHeight: unknown,
    @Arg('snapshot', () => Boolean, { defaultValue: false }) _snapshot: unknown,
    @Arg('finality', () => FinalityEnum, { defaultValue: 'BEST' }) _finality: unknown,
  ): FeedMessage {
    return message
  }
}
