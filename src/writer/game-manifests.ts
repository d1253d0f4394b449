import { LRUCache } from 'lru-cache'
import { manifests } from 'metasave-indexer/client'
import { UserError } from '../errors'
import { kept } from './kept'
import { type AnyWrite, type CheckedEntry, isSameEntry } from './write'

/** By game: the bytes of a manifest's file, its JSON as an object, or what `manifests.parse` gave. */
export type StandIns = Record<number, Uint8Array | object> | Map<number, Uint8Array | object>

export function manifestEntry(game: number): CheckedEntry {
  return { game, player: null, route: 'INTERNAL', key: Buffer.from(manifests.MANIFEST_KEY) }
}

export const changesManifest = (write: AnyWrite) => isSameEntry(write, manifestEntry(write.game))

/** Which manifest holds for a game: the chain's, or else a stand-in. */
export class GameManifests {
  readonly isOff: boolean
  readonly #standIns = new Map<number, manifests.Manifest>()
  readonly #byVersion = new LRUCache<string, Promise<unknown>>({ max: 64 })

  constructor(standIns: StandIns | false = {}) {
    this.isOff = standIns === false
    for (const [game, given] of standIns instanceof Map ? standIns : Object.entries(standIns))
      this.#standIns.set(Number(game), parseStandIn(game, given))
  }

  /** `stored` is the value of the game's `$manifest`. */
  of(game: number, stored: Buffer | null): manifests.Manifest | null {
    if (this.isOff) return null
    const manifest = stored && manifests.parse(stored)
    return manifest?.problem === null ? manifest : (this.#standIns.get(game) ?? null)
  }

  /** The same, with `read` called only for a new `version` of the record that holds it. */
  atVersion(game: number, version: string, read: () => Promise<Buffer | null>): Promise<manifests.Manifest | null> {
    return kept(this.#byVersion, `${game} ${version}`, async () => this.of(game, await read()))
  }
}

function parseStandIn(game: number | string, given: Uint8Array | object): manifests.Manifest {
  const manifest =
    given instanceof Uint8Array
      ? manifests.parse(given)
      : 'problem' in Object(given)
        ? (given as manifests.Manifest)
        : manifests.parse(Buffer.from(JSON.stringify(given ?? null)))
  if (manifest.problem === null) return manifest
  throw new UserError('BAD_MANIFEST', `The manifest given for game ${game} has a mistake: ${manifest.problem}.`)
}
