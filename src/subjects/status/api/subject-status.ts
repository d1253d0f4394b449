import { Field, Int, ObjectType } from 'type-graphql'
import { enumOf } from '../../../graphql/enums'
import type { SubjectProgress } from '../../../heads/subjects'

const SubjectStateEnum = enumOf<SubjectProgress['state']>('IndexSubjectState', {
  INDEXED: 'Level with the best block.',
  CATCHING_UP: 'It was turned on, or is being built again.',
  OFF: 'The operator leaves it out.',
})

@ObjectType('IndexSubject', {
  simpleResolvers: true,
  description: 'A part of the index. Reading one that is not INDEXED fails with SUBJECT_NOT_INDEXED.',
})
export class SubjectType {
  @Field(() => String) name!: string
  @Field(() => SubjectStateEnum) state!: SubjectProgress['state']
  @Field(() => Int, {
    nullable: true,
    description: 'The last block that it holds. Null if it is INDEXED, or holds none.',
  })
  height!: number | null
}
