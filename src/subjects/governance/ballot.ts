import type { Row } from '../../chronicle/entities'
import { amount, fieldsOf, integer, kind, oneOf, type Parser } from '../../chronicle/values'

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

/** An account's vote. In the first runtimes it was one byte, and the whole balance counted. */
export const ballot: Parser<Ballot> = (vote) => {
  if (typeof vote === 'number') return standard(vote, null)
  const fields = fieldsOf(vote)
  if (kind(vote) === 'Standard') return standard(integer(fields.vote), amount(fields.balance))
  const splitKind = oneOf({ Split: 'SPLIT', SplitAbstain: 'ABSTAIN' })(vote)
  return {
    kind: splitKind,
    aye: amount(fields.aye),
    nay: amount(fields.nay),
    abstain: amount(fields.abstain ?? 0),
    conviction: null,
  }
}

function standard(byte: number, balance: bigint | null): Ballot {
  const [aye, nay] = byte & AYE_BIT ? [balance, 0n] : [0n, balance]
  return { kind: byte & AYE_BIT ? 'AYE' : 'NAY', aye, nay, abstain: 0n, conviction: byte & ~AYE_BIT }
}

export function isSameBallot(one: Partial<Ballot>, other: Ballot): boolean {
  return (['kind', 'aye', 'nay', 'abstain', 'conviction'] as const).every((field) => one[field] === other[field])
}
