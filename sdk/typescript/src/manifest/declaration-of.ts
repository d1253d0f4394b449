import { Bytes } from '../bytes'
import type { Route, Scope } from '../types'
import { MANIFEST_KEY, type DeclaredKey, type Manifest } from './format'

/** Declarations by their key, a character to a byte. Among those of one key, the ones with a route come first. */
interface Lookup {
  exact: Map<string, DeclaredKey[]>
  starts: Map<string, DeclaredKey[]>
  /** Of `starts`, longest first. */
  lengths: number[]
  longest: number
}

const MANIFEST_KEY_BYTES = Bytes.from(MANIFEST_KEY)
const lookups = new WeakMap<Manifest['keys'], Lookup>()

/**
 * The declaration that holds for an entry: an exact key before a start, a longer start before a shorter one,
 * and then one with a route before one without. The manifest's own entry has none.
 */
export function declarationOf(
  manifest: Manifest | null,
  { scope, route, key }: { scope: Scope; route: Route; key: Uint8Array },
): DeclaredKey | null {
  if (!manifest || (scope === 'WORLD' && route === 'INTERNAL' && MANIFEST_KEY_BYTES.equals(key))) return null
  const { exact, starts, lengths, longest } = lookupOf(manifest.keys)
  const applies = (declared: DeclaredKey) => declared.scope === scope && (declared.route ?? route) === route
  const characters = charactersOf(key.subarray(0, longest + 1))
  let found = exact.get(characters)?.find(applies)
  for (let i = 0; !found && i < lengths.length; i++) found = starts.get(characters.slice(0, lengths[i]))?.find(applies)
  return found ?? null
}

function lookupOf(keys: Manifest['keys']): Lookup {
  const known = lookups.get(keys)
  if (known) return known
  const lookup: Lookup = { exact: new Map(), starts: new Map(), lengths: [], longest: 0 }
  for (const declared of keys) {
    const whole = charactersOf(Bytes.from(declared.key).bytes)
    const [table, key] = whole.endsWith('*') ? [lookup.starts, whole.slice(0, -1)] : [lookup.exact, whole]
    const others = table.get(key) ?? []
    table.set(key, declared.route ? [declared, ...others] : [...others, declared])
    lookup.longest = Math.max(lookup.longest, key.length)
  }
  lookup.lengths = [...new Set([...lookup.starts.keys()].map(({ length }) => length))].sort((a, b) => b - a)
  lookups.set(keys, lookup)
  return lookup
}

const charactersOf = (bytes: Uint8Array) => String.fromCharCode.apply(null, bytes as unknown as number[])
