import type { Row } from '../../chronicle/entities'
import { amount, parser } from '../../chronicle/values'

export type Tally = Required<Pick<Row<'Referendum'>, 'ayes' | 'nays' | 'support' | 'turnout'>>

export const UNKNOWN_TALLY: Tally = { ayes: null, nays: null, support: null, turnout: null }

export const tally = parser(['other'], (value): Tally => {
  const { ayes, nays, support, turnout } = value ?? {}
  return {
    ayes: amount(ayes),
    nays: amount(nays),
    support: support === undefined ? null : amount(support),
    turnout: turnout === undefined ? null : amount(turnout),
  }
})

export function tallyOf({ ayes = null, nays = null, support = null, turnout = null }: Partial<Tally>): Tally {
  return { ayes, nays, support, turnout }
}

export function isSameTally(one: Tally, other: Tally): boolean {
  return (Object.keys(one) as (keyof Tally)[]).every((field) => one[field] === other[field])
}
