import { manifests } from 'metasave-indexer/client'
import type { AddressFormat } from '../decode/address'
import type { Sql } from '../store/sql'
import { manifestAt } from '../subjects/metasave/manifests'
import type { Surroundings } from './reaction'
import type { Rule, WriteSettings } from './rule'

/** The declared type of the entry that a rule writes. */
export function targetTypeIn(manifest: manifests.Manifest | null, write: WriteSettings): manifests.Type | null {
  const scope = write.player || write.scope === 'PLAYER' ? 'PLAYER' : 'WORLD'
  return manifests.declarationOf(manifest, { scope, route: write.route, key: write.key })?.type ?? null
}

export async function surroundingsOf(
  sql: Sql,
  { write }: Rule,
  height: number,
  addresses: AddressFormat,
): Promise<Surroundings> {
  return { addresses, targetType: write?.copy ? targetTypeIn(await manifestAt(sql, write.game, height), write) : null }
}
