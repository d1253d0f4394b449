import { requireNode } from '../chain/require-node'
import type { AddressFormat } from '../decode/address'
import { repair } from '../indexer/repair'
import { verify, type Verification } from '../indexer/verify'
import type { Difference } from '../subjects/metasave/corrections'
import { openDatabase } from '../store/open'
import { openNode } from '../service/node'
import type { Settings } from '../service/settings'

const SHOWN = 50

const brief = (value: string | null) =>
  value === null ? 'nothing' : value.length > 70 ? `${value.slice(0, 66)}…` : value

function describe({ record, key, ours, stored }: Difference, addresses: AddressFormat): string {
  const what =
    record.kind === 'authority'
      ? `game ${key}, authority ${addresses.encode(record.account)}`
      : `game ${record.game}, ${record.player ? addresses.encode(record.player) : 'world'}, ${record.route}, key ${brief(key)}`
  return `${what}: the index has ${brief(ours)}, the chain ${brief(stored)}`
}

/** True where nothing differs. */
function report({ block, addresses, comparison }: Verification): boolean {
  if (!comparison) {
    console.log(`The chain has no Metasave pallet at block ${block.height}, so there is nothing to compare.`)
    return true
  }
  const { differences, unverified, storedCount } = comparison
  for (const difference of differences.slice(0, SHOWN)) console.log(describe(difference, addresses))
  if (differences.length > SHOWN) console.log(`… and ${differences.length - SHOWN} more`)
  if (unverified.length > 0)
    console.log(`Records too big for the node to send, and so unverified: ${unverified.length}.`)
  console.log(
    differences.length === 0
      ? `At block ${block.height}, all ${storedCount} entries and permissions equal the chain's storage.`
      : `At block ${block.height}, entries and permissions that differ from the chain's storage: ${differences.length}.`,
  )
  return differences.length === 0
}

/** True where the index equals the chain in the end. */
export async function runVerify(settings: Settings, mayRepair: boolean): Promise<boolean> {
  const database = await openDatabase(settings.database, { existing: true })
  try {
    const { chain, decoder } = await openNode(settings, database)
    try {
      await requireNode(chain, settings.source)
      if (report(await verify(database, chain, decoder))) return true
      console.log(
        mayRepair
          ? 'Repairing.'
          : 'Run it again with --repair to correct them, or `metasave reindex` to mend history too.',
      )
      if (!mayRepair) return false
      await repair(database, chain, decoder)
      return report(await verify(database, chain, decoder))
    } finally {
      await chain.close()
    }
  } finally {
    await database.close()
  }
}
