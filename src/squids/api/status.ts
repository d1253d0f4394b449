import type { GraphQLResolveInfo } from 'graphql'
import { Ctx, Field, FieldResolver, Info, Int, ObjectType, Resolver, Root } from 'type-graphql'
import { enumOf } from '../../graphql/enums'
import type { ApiPart } from '../../request/api-part'
import type { Context } from '../../request/context'
import { Status } from '../../subjects/status/api/status-resolver'
import { entitiesIn, SquidEntity } from './entities'
import { readStates, type SquidState } from './states'

const StateEnum = enumOf<SquidState['state']>('SquidState', {
  FOLLOWING: 'Its tables are at the best indexed block.',
  CATCHING_UP: null,
  FAILED: 'The log of the indexer has the stack.',
  STOPPED: 'The indexer was started without it.',
})

@ObjectType({ simpleResolvers: true })
class SquidProgress implements SquidState {
  @Field(() => String) name!: string
  schema!: string
  @Field(() => Int, { nullable: true, description: 'The last block that it is done with.' }) height!: number | null
  @Field(() => StateEnum) state!: SquidState['state']
  @Field(() => String, { nullable: true }) error!: string | null
  @Field(() => Int, { nullable: true, description: 'The block that its handler failed in.' }) failedHeight!:
    number | null
  @Field(() => Int, { description: 'How many blocks it has gone on without, because of gaps.' }) missedBlocks!: number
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
  @FieldResolver(() => [SquidEntity], { nullable: true, description: 'Null where this server was started without it.' })
  entities(@Root() { schema }: SquidState, @Info() info: GraphQLResolveInfo): SquidEntity[] | null {
    return entitiesIn(info.schema, schema)
  }
}

export const squidsApi: ApiPart = { resolvers: [SquidsResolver, SquidEntitiesResolver] }
