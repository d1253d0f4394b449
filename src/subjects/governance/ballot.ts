import type { Row } from '../../chronicle/entities'
import { amount, fieldsOf, integer, oneOf, parser } from '../../chronicle/values'

export type Ballot = Required<Pick<Row<'Vote'>, 'kind' | 'aye' | 'nay' | 'abstain' | 'conviction'>>

const AYE_BIT = 0x80

export const conviction = oneOf({
  None: 0,
  Locked1x: 1,
  Locked2x: 2,
  Locked3x: 3,
  Locked4x: 4,
  Locked5x: 5,
  Locked6x: 6,
})

const kindOf = oneOf({ Standard: 'STANDARD', Split: 'SPLIT', SplitAbstain: 'ABSTAIN' })

/** An account's vote. In the first runtimes it was one byte, and the whole balance counted. */
export const ballot = parser(['count', 'enum'], (vote): Ballot => {
  if (typeof vote === 'number') return standard(vote, null)
  const [kind, fields] = [kindOf(vote), fieldsOf(vote)]
  if (kind === 'STANDARD') return standard(integer(fields.vote), amount(fields.balance))
  return {
    kind,
    aye: amount(fields.aye),
    nay: amount(fields.nay),
    abstain: kind === 'ABSTAIN' ? amount(fields.abstain) : 0n,
    conviction: null,
  }
})

function standard(byte: number, balance: bigint | null): Ballot {
  const [aye, nay] = byte & AYE_BIT ? [balance, 0n] : [0n, balance]
  return { kind: byte & AYE_BIT ? 'AYE' : 'NAY', aye, nay, abstain: 0n, conviction: byte & ~AYE_BIT }
}

export function isSameBallot(one: Partial<Ballot>, other: Ballot): boolean {
  return (['kind', 'aye', 'nay', 'abstain', 'conviction'] as const).every((field) => one[field] === other[field])
}
