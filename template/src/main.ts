import { defineSquid } from 'metasave-indexer/squid'
import { DailyTotal } from './model'

export default defineSquid({
  // Also the PostgreSQL schema that holds its tables.
  name: 'totals',
  // Every change of every game. `{ games: [1], keys: ['Kills'] }` would ask for fewer.
  changes: {},

  // Keep all state in `store`: its writes are undone with a fork, and a variable's are not.
  async handle({ blocks, store }) {
    const totals = new Map<string, DailyTotal>()
    for (const { header, changes } of blocks) {
      // What a chain is born with belongs to no day.
      if (!header.timestamp) continue
      const day = new Date(header.timestamp).toISOString().slice(0, 10)
      for (const { game, player } of changes) {
        const id = `${day}-${game}`
        const total =
          totals.get(id) ??
          (await store.get(DailyTotal, id)) ??
          new DailyTotal({ id, day, game: BigInt(game), changes: 0, playerChanges: 0 })
        total.changes += 1
        if (player) total.playerChanges += 1
        totals.set(id, total)
      }
    }
    await store.upsert([...totals.values()])
  },
})
