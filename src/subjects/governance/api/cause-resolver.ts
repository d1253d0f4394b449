import DataLoader from 'dataloader'
import { Ctx, Field, FieldResolver, ID, ObjectType, Resolver, Root } from 'type-graphql'
import type { Change } from '../../metasave/feed/change'
import type { Context } from '../../../request/context'
import type { Sql } from '../../../store/sql'
import { ChangeType } from '../../metasave/api/types'

@ObjectType({
  simpleResolvers: true,
  description: 'The referendum or motion whose call made a change. One of the two fields is set.',
})
class Cause {
  @Field(() => ID, { nullable: true, description: 'An id for `referendumById`, such as `OPENGOV-7`.' })
  referendum!: string | null
  @Field(() => ID, { nullable: true, description: 'An id for `motionById`, such as `Council-3`.' })
  motion!: string | null
}

/** The changes that are asked about together take one statement. It keeps no answer, since a subscription outlives forks. */
function loaderOf(sql: Sql): DataLoader<Change, Cause | null> {
  const keyOf = ({ block, event }: Change) => `${block.hash} ${event}`
  const read = async (changes: readonly Change[]) => {
    const asked = [...new Map(changes.map((change) => [keyOf(change), change])).values()]
    const rows = await sql.prepared<Cause & { key: string }>(
      `select asked.hash || ' ' || asked.event as key, cause.*
       from unnest($1::integer[], $2::text[], $3::integer[]) asked (height, hash, event)
       cross join lateral (
         select e.referendum_id as referendum, e.motion_id as motion
         from public.enactment e join store.blocks b on b.height = e.height
         where e.height = asked.height and b.hash = asked.hash and asked.event between e.first_event and e.event
         order by e.event limit 1
       ) cause`,
      [asked.map(({ block }) => block.height), asked.map(({ block }) => block.hash), asked.map(({ event }) => event)],
    )
    const causes = new Map(rows.map((row) => [row.key, row]))
    return changes.map((change) => causes.get(keyOf(change)) ?? null)
  }
  return new DataLoader(read, { cache: false })
}

const loaders = new WeakMap<Sql, ReturnType<typeof loaderOf>>()

@Resolver(() => ChangeType)
export class CauseResolver {
  /** Not async: a feed asks for each of very many changes, and hardly any has an event. */
  @FieldResolver(() => Cause, {
    nullable: true,
    description:
      'The referendum or motion that made the change. Null if there is none, if a fork has undone the block, or if governance is not indexed for the block.',
  })
  causedBy(@Root() change: Change, @Ctx() { database }: Context): Promise<Cause | null> | null {
    if (change.event === null) return null
    if (!loaders.has(database)) loaders.set(database, loaderOf(database))
    return loaders.get(database)!.load(change)
  }
}
