import type { Sql } from '../../store/sql'

/** The `game` under which `store.change_counts` counts all games together. */
export const ALL_GAMES = -1
/** So many blocks fit a row that PostgreSQL keeps in its page. */
const BLOCKS_IN_A_ROW = 128

interface Run {
  heights: number[]
  /** Since the batch began. */
  gained: number[]
}

/** What one batch adds to each game's count of changes, and to each key's count of entries. */
export class RunningCounts {
  private readonly changes = new Map<number, Run>()
  private readonly entries = new Map<bigint, { game: number; gain: number }>()

  addChange(game: number, height: number): void {
    this.count(game, height)
    this.count(ALL_GAMES, height)
  }

  addEntries(game: number, keyId: bigint, gain: number): void {
    const counted = this.entries.get(keyId)
    if (counted) counted.gain += gain
    else this.entries.set(keyId, { game, gain })
  }

  /** The keys must have their rows. */
  async write(sql: Sql): Promise<void> {
    if (this.changes.size === 0) return
    const rows = [...this.changes].flatMap(([game, { heights, gained }]) =>
      Array.from({ length: Math.ceil(heights.length / BLOCKS_IN_A_ROW) }, (_, row) => {
        const part = [row * BLOCKS_IN_A_ROW, (row + 1) * BLOCKS_IN_A_ROW]
        return { game, heights: heights.slice(...part), gained: gained.slice(...part) }
      }),
    )
    const keys = [...this.entries].map(([id, counted]) => ({ id: String(id), ...counted }))
    // Only a block that is written in parts meets a row of its own height.
    await sql.prepared(
      `with keys as (
         update store.game_keys k set entries = entries + gain
         from json_to_recordset($2) step (game bigint, id bigint, gain integer)
         cross join lateral (select ctid from store.game_keys where game = step.game and key_id = step.id limit 1) found
         where k.ctid = found.ctid and gain <> 0
       )
       insert into store.change_counts (game, earlier, height, heights, gained)
       select game, store.changes_up_to(game, 2147483647), heights[1], heights, gained
       from json_to_recordset($1) step (game bigint, heights integer[], gained integer[])
       on conflict (game, height) do update set earlier = excluded.earlier, heights = excluded.heights, gained = excluded.gained`,
      [JSON.stringify(rows), JSON.stringify(keys)],
    )
  }

  private count(game: number, height: number): void {
    let run = this.changes.get(game)
    if (!run) this.changes.set(game, (run = { heights: [], gained: [] }))
    const { heights, gained } = run
    if (heights.at(-1) !== height) {
      heights.push(height)
      gained.push(gained.at(-1) ?? 0)
    }
    gained[gained.length - 1]++
  }
}
