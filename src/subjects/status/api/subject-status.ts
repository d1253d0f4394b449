import { Field, Int, ObjectType } from 'type-graphql'
import { enumOf } from '../../../graphql/enums'
import type { SubjectProgress } from '../../../heads/subjects'

const SubjectStateEnum = enumOf<SubjectProgress['state']>(
  'IndexSubjectState',
  'Whether a part of the index can be read.',
  {
    INDEXED: 'It is up to date with the best indexed block.',
    CATCHING_UP: 'It was turned on, or is being built again.',
    OFF: 'The operator has turned it off.',
  },
)

@ObjectType('IndexSubject', {
  simpleResolvers: true,
  description:
    'A part of the index, such as staking. Reading one that is not `INDEXED` fails with `SUBJECT_NOT_INDEXED`.',
})
export class SubjectType {
  @Field(() => String) name!: string
  @Field(() => SubjectStateEnum) state!: SubjectProgress['state']
  @Field(() => Int, {
    nullable: true,
    description: 'The last block that the subject holds. Null if it is `INDEXED`, or holds no block.',
  })
  height!: number | null
}
