import { manifests, type AddressForm } from 'metasave-indexer/client'
import { readChainFacts } from '../../../heads/chain-facts'
import type { Sql } from '../../../store/sql'
import { manifestsOf, versionsAt, type Manifest, type Version } from '../manifests'
import type { Route } from '../record'
import type { Blob } from './blob'
import { decodingWeight } from './decoding-weight'

/** How to read the values of one entry at one block. Nothing is decoded until it is asked for. */
export class Meaning {
  /** Aliases may ask many times, and a value that does not fit adds nothing to the response that would stop them. */
  #readings?: Map<Blob, manifests.Reading>

  /** A null type is an undeclared key's. */
  constructor(
    readonly type: manifests.Type | null,
    readonly form: AddressForm,
    readonly unit: string | null = null,
  ) {}

  dataOf(value: Blob | null): manifests.Data {
    return value && this.type && this.read(value, this.type).data
  }

  numberOf(value: Blob | null): string | null {
    if (!this.type) return value?.int32?.toString() ?? null
    return value && manifests.isNumeric(this.type) ? this.read(value, this.type).number : null
  }

  /** What `dataOf` counts for against the limit on a response's size, beside its result. */
  weightOf(value: Blob | null): number {
    return value && this.type ? decodingWeight(this.type, value.size) : 0
  }

  /** Null where the value does not fit, which `dataOf` does not tell from an absent option. */
  decode(value: Blob): { data: manifests.Data } | null {
    return this.type && manifests.decode(this.type, value.bytes, this.form)
  }

  private read(value: Blob, type: manifests.Type): manifests.Reading {
    this.#readings ??= new Map()
    if (!this.#readings.has(value)) this.#readings.set(value, manifests.read({ type }, value.bytes, this.form))
    return this.#readings.get(value)!
  }
}

/** An entry or a change. */
export interface Meaningful {
  game: number
  player: string | null
  route: Route
  key: Blob
  meaning?: Meaning
}

function meaningOf({ player, route, key }: Meaningful, manifest: Manifest | null, form: AddressForm): Meaning {
  const scope = player === null ? 'WORLD' : 'PLAYER'
  const declared = manifest && manifests.declarationOf(manifest, { scope, route, key: key.bytes })
  return new Meaning(declared?.type ?? null, form, declared?.unit)
}

/** Sets the `meaning` of each. Outside a snapshot, a fork may leave some without. */
export async function giveMeaningBy<Item extends Meaningful>(
  sql: Sql,
  items: Item[],
  versionOf: (item: Item) => Version | null | undefined,
  form: AddressForm,
): Promise<void> {
  const groups = new Map<string, { version: Version; members: Item[] }>()
  for (const item of items) {
    const version = versionOf(item)
    if (!version) item.meaning = meaningOf(item, null, form)
    else if (groups.has(version.digest)) groups.get(version.digest)!.members.push(item)
    else groups.set(version.digest, { version, members: [item] })
  }
  const versions = [...groups.values()].map(({ version }) => version)
  for await (const [digest, manifest] of manifestsOf(sql, versions))
    for (const item of groups.get(digest)!.members) item.meaning = meaningOf(item, manifest, form)
}

/** Sets the `meaning` of each, by its game's manifest at the end of a block. `sql` must see the state that they were read from. */
export async function giveMeaning<Item extends Meaningful>(
  sql: Sql,
  items: Item[],
  heightOf: (item: Item) => number,
): Promise<void> {
  if (items.length === 0) return
  const nameOf = (item: Item) => `${item.game} ${heightOf(item)}`
  const places = new Map(items.map((item) => [nameOf(item), { game: item.game, height: heightOf(item) }]))
  const found = await versionsAt(sql, [...places.values()])
  const versions = new Map([...places.keys()].map((name, index) => [name, found[index]]))
  const { addresses } = (await readChainFacts(sql))!
  await giveMeaningBy(sql, items, (item) => versions.get(nameOf(item)), addresses.form)
}
