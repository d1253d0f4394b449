import type { Operation } from '../subjects/metasave/feed/change'
import { type Filter, matches } from '../subjects/metasave/feed/filter'
import { INT32_MAX, INT32_MIN, valueBytes } from '../writer/write'
import type { Rule, When, WriteSettings } from './rule'
import { valuesMeet } from './when'

/** Rules of which each may trigger the next, and the last the first. Where the file cannot tell, a rule may. */
export function findLoop(rules: Rule[]): Rule[] | null {
  const cleared = new Set<Rule>()
  const visit = (rule: Rule, path: Rule[]): Rule[] | null => {
    if (path.includes(rule)) return path.slice(path.indexOf(rule))
    if (cleared.has(rule) || !rule.write) return null
    for (const next of rules) {
      const loop = mayMatch(rule.write, next.filter) && mayMeet(rule.write, next.when) && visit(next, [...path, rule])
      if (loop) return loop
    }
    cleared.add(rule)
    return null
  }
  return rules.reduce<Rule[] | null>((loop, rule) => loop ?? visit(rule, []), null)
}

function mayMatch({ game, scope, player, route, key }: WriteSettings, filter: Filter): boolean {
  const players = player ? [player] : scope === 'PLAYER' ? ['anyone', ...playersIn(filter)] : [null]
  return players.some((player) => matches(filter, { game, player, route, key: { bytes: key } }))
}

function playersIn({ players = [], anyOf = [] }: Filter): string[] {
  return [...players, ...anyOf.flatMap(playersIn)]
}

function mayMeet({ set, add, remove, scope, player }: WriteSettings, when: When): boolean {
  const allows = (operation: Operation) => when.operations?.includes(operation) ?? true
  if (when.sources && !when.sources.includes('CALL')) return false
  if (add !== undefined) {
    const isWrongWay = add < 0 ? (when.reaches ?? when.every) !== undefined : when.fallsTo !== undefined
    // The pallet cannot add to a player's entry, so that arrives as a SET.
    return allows(player || scope === 'PLAYER' ? 'SET' : 'ADD') && !isWrongWay
  }
  if (!set && !remove) return allows('SET') || allows('REMOVE')
  // If any earlier value lets the tests pass, one of these does.
  const earlier = [null, set ?? null, valueBytes(INT32_MIN), valueBytes(INT32_MAX)]
  return (
    allows(set ? 'SET' : 'REMOVE') && earlier.some((previous) => valuesMeet(when, { value: set ?? null, previous }))
  )
}
