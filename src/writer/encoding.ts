import { manifests, MetasaveError, type AddressForm } from 'metasave-indexer/client'
import { declarationIn, misfit, type Typed, wrongType } from './declared'
import { changesManifest, type GameManifests } from './game-manifests'
import type { ChainState } from './state'

import { type CheckedEntry, type CheckedWrite, type GivenValue, type GivenWrite, untypedBytes } from './write'

const needsManifest = (write: GivenWrite) => (write.op === 'set' || write.op === 'add') && !changesManifest(write)

/** Whether these cannot be encoded yet: a write that is under way changes their manifest, and may fail. */
export function awaitsManifest(writes: GivenWrite[], underWay: CheckedWrite[]): boolean {
  const games = underWay.filter(changesManifest).map(({ game }) => game)
  return writes.some((write) => games.includes(write.game) && needsManifest(write))
}

/** Each by the manifest of `state`, or by one that an earlier write of the list has set. */
export async function encodeWrites(
  given: GivenWrite[],
  state: ChainState,
  known: GameManifests,
): Promise<CheckedWrite[]> {
  const changed = new Map<number, manifests.Manifest | null>()
  const manifestOf = async (game: number) => (changed.has(game) ? changed.get(game)! : state.manifest(game))
  const writes: CheckedWrite[] = []
  for (const write of given) {
    const declaration =
      'key' in write && needsManifest(write) ? declarationIn(await manifestOf(write.game), write) : null
    if (write.op === 'add' && declaration && declaration.type !== 'i32')
      throw wrongType(write, declaration, 'and the pallet adds only to an i32. For another integer, use adjust')
    const encoded =
      write.op === 'set' ? { ...write, value: encodeValue(write, declaration, write.value, state.addressForm) } : write
    if (changesManifest(encoded))
      changed.set(write.game, known.of(write.game, encoded.op === 'set' ? encoded.value : null))
    writes.push(encoded)
  }
  return writes
}

export function encodeValue(
  entry: CheckedEntry,
  declaration: Typed | null,
  value: GivenValue,
  form: AddressForm,
): Buffer {
  if (!declaration) return untypedBytes(value)
  const { type } = declaration
  if (standsForBytes(value, type)) {
    const bytes = untypedBytes(value)
    if (manifests.fits(type, bytes, form)) return bytes
    const hint = value.form === 'data' ? ' A string is taken as JSON text, and {json: …} as the value.' : ''
    throw misfit(entry, declaration, `The ${bytes.length} bytes that were given do not fit that.${hint}`)
  }
  try {
    return Buffer.from(manifests.encode(type, value.data, form))
  } catch (error) {
    throw error instanceof MetasaveError ? misfit(entry, declaration, `At ${error.message}`) : error
  }
}

/** JSON text keeps its meaning when its key gains a type that can hold it, so that a game's code need not change. */
function standsForBytes({ form, data }: GivenValue, type: manifests.Type): boolean {
  if (form === 'json') return type === 'json' || type === 'text' || type === 'bytes'
  return form === 'bytes' || (type === 'json' && typeof data === 'string')
}
