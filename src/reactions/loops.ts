import type { AddressForm, manifests } from 'metasave-indexer/client'
import type { Operation } from '../subjects/metasave/feed/change'
import { type Filter, matches } from '../subjects/metasave/feed/filter'
import { givenValue } from '../writer/write'
import type { Rule, When, WriteSettings } from './rule'
import { bytesAs } from './typed-value'
import { isWithinTests } from './when'

/** What the index knows beyond the file. */
export interface Targets {
  /** The declared type of the entry that a rule writes. Null where it has none. */
  typeOf(write: WriteSettings): manifests.Type | null
  form: AddressForm
}

/** With no manifest at hand no type holds an address, so any form will do. */
const ANY_FORM = 42

/** Rules of which each may trigger the next, and the last the first. Where the file cannot tell, a rule may. */
export function findLoop(rules: Rule[], targets?: Targets): Rule[] | null {
  const mayTrigger = (write: WriteSettings, { filter, when }: Rule) =>
    mayMatch(write, filter) &&
    mayMeet(write, when, targets ? targets.typeOf(write) : likelyType(write, when), targets?.form ?? ANY_FORM)
  const cleared = new Set<Rule>()
  const visit = (rule: Rule, path: Rule[]): Rule[] | null => {
    if (path.includes(rule)) return path.slice(path.indexOf(rule))
    if (cleared.has(rule) || !rule.write) return null
    for (const next of rules) {
      const loop = mayTrigger(rule.write, next) && visit(next, [...path, rule])
      if (loop) return loop
    }
    cleared.add(rule)
    return null
  }
  return rules.reduce<Rule[] | null>((loop, rule) => loop ?? visit(rule, []), null)
}

export const loopText = (loop: Rule[]) => [...loop, loop[0]].map(({ name }) => name).join(' → ')

/** With no manifest at hand, what only a declared key can take is tried as JSON, which takes all of it. */
function likelyType({ set }: WriteSettings, { path, equals }: When): 'json' | null {
  const needsType = [set, equals].some((value) => value !== undefined && givenValue(value).untyped instanceof Error)
  return set !== undefined && (path || needsType) ? 'json' : null
}

function mayMatch({ game, scope, player, route, key }: WriteSettings, filter: Filter): boolean {
  const players = player ? [player] : scope === 'PLAYER' ? ['anyone', ...playersIn(filter)] : [null]
  return players.some((player) => matches(filter, { game, player, route, key: { bytes: key } }))
}

export function playersIn({ players = [], anyOf = [] }: Filter): string[] {
  return [...players, ...anyOf.flatMap(playersIn)]
}

function mayMeet(
  { set, add, copy, scope, player }: WriteSettings,
  when: When,
  type: manifests.Type | null,
  form: AddressForm,
): boolean {
  const allows = (operation: Operation) => when.operations?.includes(operation) ?? true
  if (when.sources && !when.sources.includes('CALL')) return false
  if (add !== undefined) {
    const isWrongWay =
      Number(add) < 0 ? (when.reaches ?? when.every) !== undefined : when.fallsTo !== undefined && !when.firstCounts
    // The pallet adds only to a world's int32, so any other sum arrives as a SET.
    return allows(player || scope === 'PLAYER' || (type ?? 'i32') !== 'i32' ? 'SET' : 'ADD') && !isWrongWay
  }
  if (copy) return allows('SET') || allows('REMOVE')
  if (set === undefined) return allows('REMOVE') && isWithinTests(when, null, type, form)
  // A value that does not fit is never written.
  const bytes = bytesAs(type, set, form)
  return allows('SET') && bytes !== null && isWithinTests(when, bytes, type, form)
}
