import type { GraphQLResolveInfo } from 'graphql'
import { Ctx, Field, FieldResolver, Info, Int, ObjectType, Resolver, Root } from 'type-graphql'
import { enumOf } from '../../graphql/enums'
import type { ApiPart } from '../../request/api-part'
import type { Context } from '../../request/context'
import { Status } from '../../subjects/status/api/status-resolver'
import { entitiesIn, SquidEntity } from './entities'
import { readStates, type SquidState } from './states'

const StateEnum = enumOf<SquidState['state']>('SquidState', 'What a squid is doing.', {
  FOLLOWING: 'Its tables are at the best indexed block.',
  CATCHING_UP: 'It is working through older blocks.',
  FAILED: "It stopped with an error. The indexer's log has the stack trace.",
  STOPPED: 'The indexer was started without it.',
})

@ObjectType({
  simpleResolvers: true,
  description: 'How far a squid has got. A squid is custom indexing code with tables of its own.',
})
class SquidProgress implements SquidState {
  @Field(() => String) name!: string
  schema!: string
  @Field(() => Int, { nullable: true, description: 'The last block that the squid has processed.' }) height!:
    number | null
  @Field(() => StateEnum) state!: SquidState['state']
  @Field(() => String, { nullable: true, description: 'Why the squid failed.' }) error!: string | null
  @Field(() => Int, { nullable: true, description: 'The block in which its handler failed.' }) failedHeight!:
    number | null
  @Field(() => Int, { description: 'How many blocks it missed because of gaps in the index.' }) missedBlocks!: number
}

@Resolver(() => Status)
class SquidsResolver {
  @FieldResolver(() => [SquidProgress], { description: 'Every squid that has tables in this database.' })
  squids(@Ctx() { database }: Context): Promise<SquidProgress[]> {
    return readStates(database)
  }
}

@Resolver(() => SquidProgress)
class SquidEntitiesResolver {
  @FieldResolver(() => [SquidEntity], {
    nullable: true,
    description: "The squid's entities. Null if this server was started without the squid.",
  })
  entities(@Root() { schema }: SquidState, @Info() info: GraphQLResolveInfo): SquidEntity[] | null {
    return entitiesIn(info.schema, schema)
  }
}

export const squidsApi: ApiPart = { resolvers: [SquidsResolver, SquidEntitiesResolver] }
