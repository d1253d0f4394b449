import { addressFormOf, type Filter, manifests, type Metasave } from 'metasave-indexer/client'
import { bytesText, dataText } from '../change-text'
import { type StoredValue, storedValues } from './stored'

export interface KeyFit extends Pick<manifests.DeclaredKey, 'scope' | 'route' | 'key' | 'type'> {
  values: number
  misfits: number
  /** The first that does not fit. */
  example: string | null
}

/** How the game's stored values would fare under each declaration. Values of other keys are not fetched. */
export async function countFits(metasave: Metasave, game: number, manifest: manifests.Manifest): Promise<KeyFit[]> {
  const fits = new Map<manifests.DeclaredKey, KeyFit>()
  for (const declared of manifest.keys) {
    const { scope, route, key, type } = declared
    fits.set(declared, { scope, route, key, type, values: 0, misfits: 0, example: null })
  }
  if (fits.size === 0) return []
  const form = addressFormOf(await metasave.status())
  for await (const stored of storedValues(metasave, { games: [game], anyOf: manifest.keys.map(filterOf) })) {
    const declared = manifests.declarationOf(manifest, stored)
    if (!declared) continue
    const fit = fits.get(declared)!
    fit.values++
    if (manifests.fits(fit.type, stored.value, form)) continue
    fit.misfits++
    fit.example ??= exampleOf(stored)
  }
  return [...fits.values()]
}

function filterOf({ scope, route, key }: manifests.DeclaredKey): Filter {
  return {
    scope,
    route: route ?? undefined,
    ...(key.endsWith('*') ? { keyPrefix: key.slice(0, -1) } : { keys: [key] }),
  }
}

function exampleOf({ player, key, value }: StoredValue): string {
  const shown = bytesText({ bytes: value }, 'unless-text')
  return `${bytesText({ bytes: key })} = ${shown} of ${player ?? 'the world'}`
}

export function totalsOf(fits: KeyFit[]): { values: number; misfits: number } {
  const sum = (field: 'values' | 'misfits') => fits.reduce((total, fit) => total + fit[field], 0)
  return { values: sum('values'), misfits: sum('misfits') }
}

export function fitsText(fits: KeyFit[], game: number): string {
  const { values, misfits } = totalsOf(fits)
  const lines = fits.flatMap(({ key, type, values, misfits, example }, index) =>
    misfits === 0
      ? []
      : `  keys[${index}] ${dataText(key)} as ${manifests.typeName(type)}: ${misfits} of ${values}, such as ${example}`,
  )
  return [
    `Of the values that game ${game} stores under these keys, ${misfits} of ${values} would not fit.`,
    ...lines,
  ].join('\n')
}
