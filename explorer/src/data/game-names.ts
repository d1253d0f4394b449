import { useEffect, useState } from 'react'
import { metasave } from './client'

const NAMES = 'query GameNames { games(where: { name_isNull: false }, limit: 1000) { id name } }'

let names: Map<string, string> | undefined
let reading: Promise<void> | undefined

async function readNames(): Promise<void> {
  try {
    const { games } = await metasave.query<{ games: { id: string; name: string }[] }>(NAMES)
    names = new Map(games.map(({ id, name }) => [id, name]))
  } catch {
    // A game goes by its number until another view asks again.
    reading = undefined
  }
}

/** Names come from the server's configuration, so they are read once. */
export function useGameName(game: number | string): string {
  const [, setKnown] = useState(names)
  useEffect(() => void (reading ??= readNames()).then(() => setKnown(names)), [])
  return names?.get(String(game)) ?? `Game ${game}`
}
