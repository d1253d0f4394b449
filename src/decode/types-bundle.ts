import type { OldSpecsBundle, OldTypesBundle } from '@subsquid/substrate-runtime'
import { messageOf, UserError } from '../errors'
import { readTextFile } from '../text-file'
import { METASAVE_TYPES } from './metasave-types'
import { eliminatePolkadotjsTypesBundle, getOldTypesBundle } from './subsquid-internals'

export type TypesBundle = OldTypesBundle | OldSpecsBundle

/** Reads the file that a processor names: a bundle in Subsquid's form or polkadot.js's, or a bare map of types. */
export function readTypesBundle(file: string): TypesBundle {
  const json = readTextFile(file, 'BAD_TYPES')
  try {
    const content = JSON.parse(json)
    if (typeof content !== 'object' || content === null || Array.isArray(content))
      throw new Error('it holds no JSON object')
    const isBundle = (value: unknown) => typeof value === 'object' && value !== null && 'types' in value
    if (content.spec || content.typesBundle) return eliminatePolkadotjsTypesBundle(content.typesBundle ?? content)
    if (isBundle(content)) return content as OldTypesBundle
    return Object.values(content).some(isBundle) ? content : { types: content }
  } catch (error) {
    throw new UserError('BAD_TYPES', `Cannot read the types bundle ${file}: ${messageOf(error)}. Check --types.`)
  }
}

/** For metadata before V14. The user's types override Subsquid's for the chain, and those override Metasave's. */
export function bundleFor(specName: string, own: TypesBundle | undefined): OldTypesBundle {
  const known = getOldTypesBundle(specName)
  const given = (own?.types ? own : (own as OldSpecsBundle | undefined)?.[specName]) as OldTypesBundle | undefined
  const { versions = [], ...always } = given ?? { types: {} }
  return {
    ...known,
    types: { ...(known ? {} : METASAVE_TYPES), ...known?.types },
    versions: [...(known?.versions ?? []), { minmax: [null, null], ...always }, ...versions],
  }
}
