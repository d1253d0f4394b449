import { manifests, type AddressForm } from 'metasave-indexer/client'
import type { AddressFormat } from '../decode/address'
import { printable } from '../printable'
import type { Filter } from '../subjects/metasave/feed/filter'
import { findLoop, loopText, playersIn } from './loops'
import { type Condition, type Rule, THRESHOLDS, type When, type WriteSettings } from './rule'
import { targetTypeIn } from './target'
import { bytesAs } from './typed-value'
import { wantedData } from './when'

type ManifestOf = (game: number) => manifests.Manifest | null
/** Null for an undeclared key. */
type Declared = manifests.Type | null

/** A key, or the start of keys, that a filter names in one game. */
interface Watched extends Pick<Filter, 'scope' | 'route'> {
  game: number
  key: Buffer
  isStart: boolean
}

const NAMES = { atLeast: 'at_least', atMost: 'at_most', reaches: 'reaches', fallsTo: 'falls_to', every: 'every' }

/** The games whose manifests bear on these rules. */
export function gamesOf(rules: Rule[]): number[] {
  const places = rules.flatMap(({ filter, conditions, write }) => [...watchedBy(filter), ...conditions, write ?? []])
  return [...new Set(places.flat().map(({ game }) => game))]
}

/** A sentence for each part of a rule that cannot work with the type of its key, or on this chain. */
export function findMismatches(rules: Rule[], manifestOf: ManifestOf, addresses: AddressFormat): string[] {
  const loop = findLoop(rules, { typeOf: (write) => targetTypeIn(manifestOf(write.game), write), form: addresses.form })
  const looping = loop
    ? [`With the declared types, reactions could trigger each other without end: ${loopText(loop)}.`]
    : []
  return [...new Set(rules.flatMap((rule) => mismatchesOf(rule, manifestOf, addresses))), ...looping]
}

function* mismatchesOfRule(
  { filter, when, conditions, write }: Rule,
  manifestOf: ManifestOf,
  addresses: AddressFormat,
): Generator<string> {
  const { form } = addresses
  for (const account of [...playersIn(filter), ...(when.authors ?? []), ...(write?.player ? [write.player] : [])]) {
    const misfit = addresses.misfitOf(account)
    if (misfit) yield `names an account that cannot exist: ${misfit}`
  }
  for (const watched of watchedBy(filter)) {
    const types = typesOf(watched, manifestOf(watched.game))
    const faults = types.map((type) => faultOfWhen(when, type, form))
    if (faults.every(Boolean)) yield `never fires for ${keyText(watched, types[0], watched.isStart)}: ${faults[0]}`
  }
  for (const condition of conditions) {
    const type = manifests.declarationOf(manifestOf(condition.game), condition)?.type ?? null
    const fault = faultOfCondition(condition, type, form)
    if (fault) yield `cannot test ${keyText(condition, type)}: ${fault}`
  }
  if (!write) return
  const type = targetTypeIn(manifestOf(write.game), write)
  const fault = faultOfWrite(write, type, form)
  if (fault) yield `cannot write ${keyText(write, type)}: ${fault}`
}

function mismatchesOf(rule: Rule, manifestOf: ManifestOf, addresses: AddressFormat): string[] {
  return [...mismatchesOfRule(rule, manifestOf, addresses)].map((mismatch) => `Reaction ${rule.name} ${mismatch}.`)
}

function keyText({ game, key }: { game: number; key: Buffer }, type: Declared, isStart = false): string {
  const name = printable(JSON.stringify(key.toString() + (isStart ? '*' : '')))
  return `${name} of game ${game}, which ${type ? `is declared as ${manifests.typeName(type)}` : 'has no declared type'}`
}

/** A filter that names no game or no key may match anything. */
function watchedBy(filter: Filter, outer: Filter = {}): Watched[] {
  const { anyOf, ...own } = filter
  const narrowed: Filter = { ...outer, ...Object.fromEntries(Object.entries(own).filter(([, field]) => field)) }
  if (anyOf) return anyOf.flatMap((branch) => watchedBy(branch, narrowed))
  const { games = [], players, scope = players && 'PLAYER', route, keys, keyPrefix } = narrowed
  const named = keys ?? (keyPrefix ? [keyPrefix] : [])
  return games.flatMap((game) => named.map((key) => ({ game, scope, route, key, isStart: !keys })))
}

/** Where a key is declared in one scope, the same key in the other is taken not to be meant. */
function typesOf({ scope, route, key, isStart }: Watched, manifest: manifests.Manifest | null): Declared[] {
  const declaredKeys = (manifest?.keys ?? []).map((declared) => Buffer.from(declared.key))
  // No declared key holds the byte 0xff, so only a wildcard covers this one.
  const keys = isStart
    ? [Buffer.concat([key, Buffer.of(0xff)]), ...declaredKeys.filter((other) => other.indexOf(key) === 0)]
    : [key]
  const types = (scope ? [scope] : (['PLAYER', 'WORLD'] as const)).flatMap((scope) =>
    (route ? [route] : (['EXTERNAL', 'INTERNAL'] as const)).flatMap((route) =>
      keys.flatMap((key) => manifests.declarationOf(manifest, { scope, route, key })?.type ?? []),
    ),
  )
  return types.length > 0 ? types : [null]
}

function faultOfWhen(when: When, type: Declared, form: AddressForm): string | undefined {
  const { equals, path = [] } = when
  const part = partOf(type, path)
  if (!part) return 'its `path` leads to nothing'
  if (equals !== undefined && (type ? wantedData(when, type, form) === undefined : !bytesAs(null, equals, form)))
    return 'no value of it can meet `equals`'
  for (const name of THRESHOLDS) {
    const bound = when[name]
    if (bound === undefined) continue
    if (!mayBeNumber(part)) return `\`${NAMES[name]}\` needs a number`
    const needs: Record<typeof name, Condition['is'][]> = {
      atLeast: ['GTE'],
      atMost: ['LTE'],
      reaches: ['GTE'],
      fallsTo: when.firstCounts ? ['LTE'] : ['LTE', 'GT'],
      // A signed number can pass 0, which is a multiple of anything.
      every: manifests.isInteger(part) && part.startsWith('u') ? ['GTE'] : [],
    }
    if (!needs[name].every((is) => canBe(part, is, bound, form))) return `\`${NAMES[name]}\` is out of its range`
  }
}

function faultOfCondition(
  { is, number, path = [], int32, value }: Condition,
  type: Declared,
  form: AddressForm,
): string | undefined {
  if (int32 !== undefined && type && type !== 'i32' && type !== 'u32')
    return '`int32` reads four bytes whatever they mean, so use `number`'
  if (value && type && is === 'EQ' && !manifests.fits(type, value, form)) return 'the bytes of `value` do not fit that'
  if (number === undefined) return
  const part = partOf(type, path)
  if (!part) return 'its `path` leads to nothing'
  if (!mayBeNumber(part)) return 'that is no number'
  if (!canBe(part, is, number, form)) return 'no value of it can meet `number`'
}

function faultOfWrite({ set, add }: WriteSettings, type: Declared, form: AddressForm): string | undefined {
  if (set !== undefined && !bytesAs(type, set, form)) return type ? '`set` does not fit that' : '`set` needs one'
  if (add === undefined) return
  if (!type) return bytesAs('i32', add, form) ? undefined : '`add` is past an int32'
  if (!manifests.isInteger(type)) return '`add` needs an integer'
}

function partOf(type: Declared, path: string[]): manifests.Type | null {
  return manifests.typeAt(type ?? 'i32', path)
}

const mayBeNumber = (type: manifests.Type) => type === 'json' || manifests.isNumeric(type)

function canBe(type: manifests.Type, is: Condition['is'], bound: manifests.Decimal, form: AddressForm): boolean {
  if (!manifests.isInteger(type)) return true
  const [least, most] = manifests.rangeOf(type).map((end) => manifests.compareDecimals(end, bound))
  const outcomes: Partial<Record<Condition['is'], boolean>> = {
    EQ: bytesAs(type, bound, form) !== null,
    LT: least < 0,
    LTE: least <= 0,
    GT: most > 0,
    GTE: most >= 0,
  }
  return outcomes[is] ?? true
}
