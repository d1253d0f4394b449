// The server never sees keys or conditions, so what it would refuse is refused here, under the same codes.
import { Bytes, formatAddress, manifests, MetasaveError, publicKey } from '../index'
import type { AddressForm, BytesLike, Condition, Route, Scope } from '../index'
import { needOf, type EntryTest } from './conditions'
import { badOptions, quoted } from './errors'

export const ROUTES: Route[] = ['EXTERNAL', 'INTERNAL']
const SCOPES: Scope[] = ['WORLD', 'PLAYER']
const COMPARISONS: Condition['is'][] = ['EXISTS', 'ABSENT', 'EQ', 'NE', 'LT', 'LTE', 'GT', 'GTE']

export interface Player {
  /** As the chain writes it. */
  address: string
  digits: string
  form: AddressForm
}

export interface CheckedCondition extends EntryTest {
  game: number
  scope: Scope
  route: Route
  key: Uint8Array
}

const badInput = (message: string) => new MetasaveError('BAD_INPUT', message)

export function checkedGame(game: number): number {
  if (typeof game === 'number' && game >>> 0 === game) return game
  throw new MetasaveError('BAD_GAME_ID', `${quoted(game)} is not a game id, which is a whole number under 2³².`)
}

export function checkedChoice<Choice>(name: string, given: Choice, choices: Choice[]): Choice {
  if (choices.includes(given)) return given
  throw badInput(`${name} is ${quoted(given)}, and must be one of ${choices.join(', ')}.`)
}

export function checkedKey(key: BytesLike): Uint8Array {
  const isText = typeof key === 'string' && !/\p{Cs}/u.test(key)
  if (isText || ArrayBuffer.isView(key) || ArrayBuffer.isView((key as Bytes | null)?.bytes))
    return Bytes.from(key).bytes
  throw new MetasaveError('BAD_KEY', `${quoted(key)} is not a key. Give Unicode text, or bytes.`)
}

export function checkedPlayer(given: string, chainForm: AddressForm | undefined): Player {
  const digits = publicKey(given).slice(2)
  const form = chainForm ?? (digits.length === 40 ? 'ethereum' : 42)
  const address = formatAddress(given, form)
  if (address) return { address, digits, form }
  throw new MetasaveError('BAD_ADDRESS', `${quoted(given)} has a wrong checksum, or is no account of this chain.`)
}

export function refuseAt(options: object): void {
  if ((options as { at?: unknown }).at != null)
    throw badOptions('A verified read takes no `at`: `trust` picks the block.')
}

/** Whether it may be another wide integer than the one that was written. A double keeps any 15 digits. */
function mayBeRounded(number: manifests.Decimal): boolean {
  const size = typeof number === 'number' ? Math.abs(number) : 0
  return size > Number.MAX_SAFE_INTEGER && size <= 2 ** 128 && Number(size.toPrecision(15)) !== size
}

export function checkedCondition(condition: Condition, index: number): CheckedCondition {
  const { game, scope, route, key, is, int32, value, number, path, ...unknown } = condition
  const name = `conditions[${index}]`
  const [misspelt] = Object.keys(unknown)
  if (misspelt !== undefined) throw badInput(`${name} has no field ${quoted(misspelt)}.`)
  checkedChoice(`${name}.is`, is, COMPARISONS)
  const need = needOf(condition)
  if (need) throw badInput(`${name}: ${is} ${need}.`)
  if (int32 != null && (typeof int32 !== 'number' || (int32 | 0) !== int32))
    throw badInput(`${name}.int32 is ${quoted(int32)}, which is no 32-bit integer.`)
  if (number != null && (!manifests.isDecimal(number) || mayBeRounded(number)))
    throw badInput(`${name}.number is ${quoted(number)}. Give a decimal, and past 2^53 as a string or a BigInt.`)
  if (path != null && !(Array.isArray(path) && path.every((step) => typeof step === 'string')))
    throw badInput(`${name}.path must be a list of strings.`)
  return {
    game: checkedGame(game),
    scope: checkedChoice(`${name}.scope`, scope ?? 'PLAYER', SCOPES),
    route: checkedChoice(`${name}.route`, route ?? 'EXTERNAL', ROUTES),
    key: checkedKey(key),
    is,
    int32,
    value: value == null ? null : checkedKey(value),
    number,
    path,
  }
}
