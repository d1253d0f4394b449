import { UserError } from '../errors'
import type { Context } from '../request/context'
import { LimitError } from '../request/limit-error'

export function checkPageSize({ limits }: Context, first: number, name = 'first'): void {
  if (first < 1) throw new UserError('BAD_INPUT', `\`${name}\` is ${first}, and must be at least 1.`)
  if (first > limits.pageSize)
    throw new LimitError('pageSize', limits, `\`${name}\` is ${first}, which is too many`, 'Read it in several pages.')
}
