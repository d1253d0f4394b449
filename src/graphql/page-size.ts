import { UserError } from '../errors'
import type { Context } from './context'

export function checkPageSize({ limits }: Context, first: number): void {
  if (first < 1) throw new UserError('BAD_INPUT', `\`first\` is ${first}, and must be at least 1.`)
  if (first > limits.pageSize) {
    throw new UserError(
      'LIMIT_EXCEEDED',
      `\`first\` is ${first}, which is too many (limits.page_size is ${limits.pageSize}).`,
    )
  }
}
