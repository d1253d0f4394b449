import { createHash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { manifests } from 'metasave-indexer/client'
import type { Hex } from '../../chain/chain'
import { BulkRows, type BulkRow } from '../../store/bulk-rows'
import type { BulkSql } from '../../store/sql'
import type { DataRecord } from './record'
import { MANIFESTS } from './tables'

type Contents = Omit<BulkRow<typeof MANIFESTS>, 'game' | 'height'>

const KEY = Buffer.from(manifests.MANIFEST_KEY)
const KEY_HEX = `0x${KEY.toString('hex')}`
const STAND_IN_HEIGHT = -1
const PAGE = 50
const NONE: Contents = { digest: null, name: null, description: null, keys: null, patterns: null, problem: null }

const recent = new LRUCache<string, Contents>({ max: 32 })

export const isManifest = ({ player, route }: DataRecord, key: Hex) =>
  key === KEY_HEX && player === null && route === 'INTERNAL'

function patternOf({ scope, route, key }: manifests.DeclaredKey): string {
  const hex = Buffer.from(key).toString('hex')
  return scope[0] + (route?.[0] ?? '_') + (key.endsWith('*') ? `${hex.slice(0, -2)}%` : hex)
}

function contentsOf(bytes: Uint8Array): Contents {
  const digest = createHash('sha256').update(bytes).digest('base64')
  let contents = recent.get(digest)
  if (contents) return contents
  const { name, description, keys, problem } = manifests.parse(bytes)
  contents =
    problem === null
      ? { digest, name, description, keys: JSON.stringify(keys), patterns: keys.map(patternOf).join(' '), problem }
      : { ...NONE, digest, problem }
  recent.set(digest, contents)
  return contents
}

/** Rows of `store.manifests`: one for each block and game, whatever the game has stored under the keys. */
export class ManifestRows {
  private readonly written = new Map<string, { game: number; height: number; bytes: Uint8Array | null }>()

  /** Of several in one block, the last counts. */
  set(game: number, height: number, bytes: Uint8Array | null): void {
    this.written.set(`${game} ${height}`, { game, height, bytes })
  }

  finish(): (sql: BulkSql) => Promise<void> {
    if (this.written.size === 0) return async () => {}
    const rows = new BulkRows(MANIFESTS)
    const written = [...this.written.values()]
    for (const { game, height, bytes } of written) rows.add({ game, height, ...(bytes ? contentsOf(bytes) : NONE) })
    const places = [written.map(({ game }) => game), written.map(({ height }) => height)]
    return async (sql) => {
      // A repair writes to a block that is stored already.
      await sql.query(
        'delete from store.manifests where (game, height) in (select * from unnest($1::bigint[], $2::integer[]))',
        places,
      )
      await sql.copy(rows)
    }
  }
}

/** Replaces all stand-ins with those of the configuration, which has checked them. `sql` is a transaction. */
export async function writeStandIns(sql: BulkSql, standIns: Map<number, Uint8Array>): Promise<void> {
  await sql.query('delete from store.manifests where height = $1', [STAND_IN_HEIGHT])
  const rows = new ManifestRows()
  for (const [game, bytes] of standIns) rows.set(game, STAND_IN_HEIGHT, bytes)
  await rows.finish()(sql)
}

/** For an index that was built before manifests had a table. */
export async function fillManifests(sql: BulkSql): Promise<void> {
  const entries = await sql.query<{ id: string; game: string }>(
    "select id, game from store.entries where player_id is null and route = 'INTERNAL' and key = $1",
    [KEY],
  )
  for (const { id, game } of entries) {
    for (let after = [-1, 0]; ;) {
      const page = await sql.query<{ height: number; position: number; value: Buffer | null }>(
        `select height, position, value from store.changes
         where entry = $1 and (height, position) > ($2, $3) order by height, position limit ${PAGE}`,
        [id, ...after],
      )
      if (page.length === 0) break
      const rows = new ManifestRows()
      for (const { height, value } of page) rows.set(Number(game), height, value)
      await rows.finish()(sql)
      after = [page.at(-1)!.height, page.at(-1)!.position]
    }
  }
}
