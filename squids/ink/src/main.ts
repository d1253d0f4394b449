import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { defineSquid } from 'metasave-indexer/squid'
import { Contract } from './model'
import { FIELDS } from './pallet/fields'
import { CALL_NAMES, EVENT_NAMES } from './pallet/shapes'
import { Rows, type Tracked } from './rows'
import { versionOf, Watched, type Options } from './watched'

export default function contractsSquid(options: Options) {
  const contracts = options.contracts.map((contract) => new Watched(contract))
  const warned = new Set<string>()

  return defineSquid({
    name: 'contracts',
    version: versionOf(options),
    allowGaps: true,
    // By name, since addContractsContractEmitted throws on runtimes whose events have no field names.
    processor: new SubstrateBatchProcessor()
      .setFields(FIELDS)
      .addEvent({ name: EVENT_NAMES })
      .addCall({ name: CALL_NAMES }),

    async handle({ blocks, gap, store, log, addresses, hash }) {
      const stored = new Map((await store.find(Contract)).map((row) => [row.id, row]))
      const tracked = new Map<string, Tracked>()
      const rows = new Rows(tracked, addresses, hash)
      for (const watched of contracts) {
        const id = addresses.encode(watched.address)
        const row =
          stored.get(id) ?? new Contract({ id, name: watched.name, callCount: 0n, eventCount: 0n, undecodedCount: 0n })
        if (!stored.has(id)) rows.changed.add(row)
        tracked.set(watched.address, { watched, row })
      }
      if (gap) await rows.passGap(blocks[0].header)
      for (const block of blocks) await rows.add(block)

      await store.upsert([...rows.changed])
      await store.insert(rows.instantiations)
      await store.insert(rows.calls)
      await store.insert(rows.events)
      await store.insert(rows.codeChanges)

      for (const {
        watched,
        row: { id, codeHash },
      } of tracked.values()) {
        if (!codeHash || watched.describes(codeHash) || warned.has(id + codeHash)) continue
        warned.add(id + codeHash)
        log.warn(
          `The contract ${id} runs the code ${codeHash}, so its data is kept raw. Add that code's file to its "metadata".`,
        )
      }
    },
  })
}
