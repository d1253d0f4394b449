import { isUtf8 } from 'node:buffer'
import { manifests, type AddressForm } from 'metasave-indexer/client'
import { manifestFileText } from './file'
import { Evidence } from './guess'
import type { StoredValue } from './stored'

/** Past this many, the keys of a family get one declaration whatever their values. */
const MOST_MEMBERS = 16
/** Bounds the memory where every player has keys of their own. */
const MOST_FAMILIES = 10_000

/** Keys with one start, such as `lap:monza` and `lap:spa`, or `slot1` and `slot2`. */
interface Family {
  scope: StoredValue['scope']
  start: string
  whole: Evidence
  members: Map<string, Evidence> | null
}

export interface Draft {
  text: string
  /** How many declarations are new, and how many values they rest on. */
  guessed: number
  values: number
  /** Values whose keys no manifest can name, or that the limits leave no room for. */
  leftOut: number
}

/** Keeps what the published manifest declares, and guesses the rest. */
export async function draftManifest(
  values: AsyncIterable<StoredValue> | Iterable<StoredValue>,
  published: manifests.Manifest | null,
  form: AddressForm,
): Promise<Draft> {
  const families = new Map<string, Family>()
  let undeclared = 0
  for await (const stored of values) {
    const { scope, route, key, value } = stored
    const isManifest = scope === 'WORLD' && route === 'INTERNAL' && key.toString() === manifests.MANIFEST_KEY
    if (isManifest || manifests.declarationOf(published, stored)) continue
    undeclared++
    if (isNameable(key)) note(families, scope, key.toString(), value, form)
  }
  const { name = null, description = null, keys: kept = [] } = published ?? {}
  const proposals = [...families.values()]
    .flatMap(proposalsOf)
    .sort((a, b) => b.evidence.count - a.evidence.count)
    .slice(0, manifests.LIMITS.keys - kept.length)
  for (; ; proposals.pop()) {
    const added = proposals
      .map(({ scope, key, evidence: { type } }) => ({ scope, key, type }))
      .sort((a, b) => (`${a.scope} ${a.key}` < `${b.scope} ${b.key}` ? -1 : 1))
      .map((declared) => ({ ...declared, route: null, unit: null, better: null, description: null }))
    const text = manifestFileText({ name, description, keys: [...kept, ...added] })
    if (proposals.length > 0 && Buffer.byteLength(text) > manifests.LIMITS.bytes) continue
    const covered = proposals.reduce((sum, { evidence }) => sum + evidence.count, 0)
    return { text, guessed: added.length, values: covered, leftOut: undeclared - covered }
  }
}

/** A last `*` would make the key stand for others. */
function isNameable(key: Buffer): boolean {
  return key.length < manifests.LIMITS.keyBytes && isUtf8(key) && !key.includes(0) && !key.toString().endsWith('*')
}

function note(
  families: Map<string, Family>,
  scope: Family['scope'],
  key: string,
  value: Buffer,
  form: AddressForm,
): void {
  const start = /^[^:/.#\d]+([:/.#]|(?=\d))/.exec(key)?.[0] ?? key
  const id = `${scope} ${start}`
  if (!families.has(id) && families.size < MOST_FAMILIES)
    families.set(id, { scope, start, whole: new Evidence(), members: new Map() })
  const family = families.get(id)
  family?.whole.add(value, form)
  if (!family?.members) return
  const member = family.members.get(key) ?? new Evidence()
  member.add(value, form)
  if (family.members.set(key, member).size > MOST_MEMBERS) family.members = null
}

function proposalsOf({ scope, start, whole, members }: Family) {
  // A dot more often parts fields that differ, as in `hero.name` and `hero.title`.
  const isSeries =
    !members ||
    (members.size > 1 && !start.endsWith('.') && [...members.values()].every(({ type }) => type === whole.type))
  const keys: [string, Evidence][] = members && !isSeries ? [...members] : [[`${start}*`, whole]]
  return keys.map(([key, evidence]) => ({ scope, key, evidence }))
}
