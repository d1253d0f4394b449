import { UserError } from '../errors'
import type { Context } from './context'

export function checkPageSize({ limits }: Context, first: number): void {
  if (first < 0) throw new UserError('BAD_INPUT', `\`first\` is ${first}, and cannot be negative.`)
  if (first > limits.pageSize) {
    throw new UserError('LIMIT_EXCEEDED', `\`first\` is ${first}, past the limit page_size of ${limits.pageSize}.`)
  }
}
