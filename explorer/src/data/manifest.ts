import { Bytes, manifests, type Route, type Scope } from 'metasave-indexer/client'
import { useMoment } from './moment'
import { useQuery } from './use-query'

export type Manifest = manifests.Manifest

const MANIFEST = `query Manifest($game: GameId!, $at: At) {
  manifest(game: $game, at: $at) { name description problem keys { scope route key type unit better description } }
}`

/** The game's manifest at the slider's block. */
export const useManifest = (game: string) =>
  useQuery<{ manifest: Manifest | null }>(MANIFEST, { game, at: useMoment().at })

/** A key that a game uses, in hex. */
export interface GameKey {
  scope: Scope
  route: Route
  key: string
}

/** Null also for a key from a URL that is no hex, which the server then names. */
export function declarationOf(manifest: Manifest | null, { scope, route, key }: GameKey): manifests.DeclaredKey | null {
  if (!/^0x([\da-f]{2})*$/i.test(key)) return null
  return manifests.declarationOf(manifest, { scope, route, key: Bytes.fromHex(key).bytes })
}

/** A declared key is ranked where its type is a number, and any other where some player holds four bytes under it. */
export function isRanked(manifest: Manifest | null, key: GameKey & { hasScores: boolean }): boolean {
  const declared = declarationOf(manifest, key)
  return key.scope === 'PLAYER' && (declared ? manifests.isNumeric(declared.type) : key.hasScores)
}
