import { useEffect, useSyncExternalStore } from 'react'
import { useChain } from './chain'
import { metasave } from './client'

const NAMES = 'query GameNames { games(where: { name_isNull: false }, limit: 1000) { id name } }'
const PAUSE_MS = 3000

let names = new Map<string, string>()
const listeners = new Set<() => void>()
/** The hashes of the best block, and of the one for which the names were last asked. */
const block: { best?: string; asked?: string } = {}
let isReading = false

function listen(listener: () => void): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}

/** Any block may bring a manifest that names a game. */
async function keepUp(best: string | undefined): Promise<void> {
  block.best = best
  if (isReading) return
  isReading = true
  while (block.asked !== block.best) {
    block.asked = block.best
    try {
      const { games } = await metasave.query<{ games: { id: string; name: string }[] }>(NAMES)
      names = new Map(games.map(({ id, name }) => [id, name]))
      for (const listener of listeners) listener()
    } catch {
      // A game goes by what is known of it until the next try.
      block.asked = undefined
    }
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS))
  }
  isReading = false
}

/** The name that the game has now, if any. */
export function useGivenName(game: number | string): string | undefined {
  const best = useChain().status?.best?.hash
  useEffect(() => void keepUp(best), [best])
  return useSyncExternalStore(listen, () => names.get(String(game)))
}
