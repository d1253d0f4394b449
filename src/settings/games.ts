import { resolve } from 'node:path'
import { manifests } from 'metasave-indexer/client'
import { z } from 'zod'
import { UserError } from '../errors'
import { readTextFile } from '../text-file'
import { asNumber, filePath, gameId, text } from './values'

const gameKey = z.string().refine((id) => gameId.safeParse(asNumber(id)).success, 'expected a game id, as in [games.1]')

const game = z
  .object({ name: text.optional(), manifest: filePath.optional() })
  .refine(({ name, manifest }) => (name ?? manifest) !== undefined, 'expected a name, a manifest or both')

export const gameSettings = z.record(gameKey, game)

type Games = z.infer<typeof gameSettings>

export function resolveManifestFiles(folder: string, games: Games): Games {
  return Object.fromEntries(
    Object.entries(games).map(([id, game]) => [
      id,
      { ...game, manifest: game.manifest && resolve(folder, game.manifest) },
    ]),
  )
}

function byGame<Value>(games: Games, key: 'name' | 'manifest', read: (given: string) => Value): Map<number, Value> {
  return new Map(
    Object.entries(games).flatMap(([id, { [key]: given }]) =>
      given === undefined ? [] : [[Number(asNumber(id)), read(given)]],
    ),
  )
}

function readManifest(file: string): Uint8Array {
  const bytes = Buffer.from(readTextFile(file, 'BAD_CONFIG'))
  const { problem } = manifests.parse(bytes)
  if (problem === null) return bytes
  throw new UserError('BAD_CONFIG', `${file} is not a valid manifest: ${problem}.`)
}

export const gameNamesOf = (games: Games) => byGame(games, 'name', (name) => name)
export const standInManifestsOf = (games: Games) => byGame(games, 'manifest', readManifest)
