import { Ctx, Field, FieldResolver, ID, ObjectType, Resolver, Root } from 'type-graphql'
import type { Change } from '../../metasave/feed/change'
import type { Context } from '../../../request/context'
import { ChangeType } from '../../metasave/api/types'

@ObjectType({ simpleResolvers: true, description: 'The referendum or motion whose call made a change. One is set.' })
class Cause {
  @Field(() => ID, { nullable: true, description: 'For `referendumById`, such as OPENGOV-7.' })
  referendum!: string | null
  @Field(() => ID, { nullable: true, description: 'For `motionById`, such as Council-3.' })
  motion!: string | null
}

@Resolver(() => ChangeType)
export class CauseResolver {
  /** Not async: a feed asks for each of very many changes, and hardly any has an event. */
  @FieldResolver(() => Cause, {
    nullable: true,
    description:
      'Null unless governance made it, on an orphaned block, and on one for which governance is not indexed.',
  })
  causedBy(@Root() { block, event }: Change, @Ctx() { database }: Context): Promise<Cause | null> | null {
    if (event === null) return null
    const causes = database.prepared<Cause>(
      `select e.referendum_id as referendum, e.motion_id as motion
       from public.enactment e join store.blocks b on b.height = e.height
       where e.height = $1 and b.hash = $2 and $3 between e.first_event and e.event
       order by e.event limit 1`,
      [block.height, block.hash, event],
    )
    return causes.then(([cause]) => cause ?? null)
  }
}
