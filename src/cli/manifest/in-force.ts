import type { manifests, Metasave } from 'metasave-indexer/client'
import { UserError } from '../../errors'
import { log } from '../../log'
import { printable } from '../../printable'

/** The game's manifest, or the server's stand-in for it. It throws where there is neither. */
export async function manifestInForce(metasave: Metasave, game: number): Promise<manifests.Manifest> {
  const manifest = await metasave.manifest(game)
  if (!manifest)
    throw new UserError('NO_MANIFEST', `Game ${game} has no manifest. "metasave manifest draft ${game}" proposes one.`)
  if (manifest.problem !== null) {
    const problem = `The manifest that game ${game} has published counts as none: ${printable(manifest.problem)}.`
    if (manifest.keys.length === 0) throw new UserError('BAD_MANIFEST', problem)
    log.warn(`${problem} The server's configuration stands in for it.`)
  }
  return manifest
}
