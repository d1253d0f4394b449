import { decode } from '@subsquid/ss58-codec'
import { Runtime } from '@subsquid/substrate-runtime'
import { expect } from 'vitest'
import type { Recording } from './node'

export const CHANGE =
  'id game player route key { hex } operation value { hex } previous { hex } source author extrinsic block { height hash }'
export const MESSAGE = `kind cursor reset more finalizedHeight block { height hash } changes { ${CHANGE} }`

const runtimes = new WeakMap<object, Runtime>()
const keyOf = (address: string) => `0x${Buffer.from(decode(address).bytes).toString('hex')}`

export const entryId = ({ game, player, route, key }: any) =>
  `${game} ${player ? keyOf(player) : 'world'} ${route} ${key.hex}`

/** What a recording's storage holds after a block, read with Subsquid's codec and none of the product's code. */
export function truthAt(recording: Recording, at: number | string) {
  const line = recording.block(at).runtime
  if (!runtimes.has(line)) runtimes.set(line, new Runtime(line.version, line.metadata))
  return truthOf(runtimes.get(line)!, (prefix) => recording.entries(at, prefix))
}

/** The same for any storage, given the keys and values under a prefix. */
export function truthOf(runtime: Runtime, pairsUnder: (prefix: string) => [key: string, value: unknown][]) {
  const pallet = runtime.hasStorageItem('Metasave.WorldDataMap') ? 'Metasave' : 'TemplateModule'
  const stored = (item: string) =>
    pairsUnder(runtime.encodeStorageKey(`${pallet}.${item}`)).map(([key, value]) => ({
      owner: Buffer.from(key.slice(2 + 2 * 40), 'hex'),
      items: runtime.decodeStorageValue(`${pallet}.${item}`, value as string) as any[],
    }))

  const entries = new Map<string, string>()
  for (const item of ['WorldDataMap', 'UserDataMap']) {
    for (const { owner, items } of stored(item)) {
      const player = item === 'UserDataMap' ? `0x${owner.toString('hex', 4, 36)}` : 'world'
      for (const [key, value] of items)
        entries.set(`${owner.readUInt32LE()} ${player} ${owner.at(-1) ? 'INTERNAL' : 'EXTERNAL'} ${key}`, value)
    }
  }
  const permissions = new Map<string, string>()
  for (const { owner, items } of stored('AuthoritiesMap')) {
    for (const [game, access] of items) {
      permissions.set(
        `${game} 0x${owner.toString('hex')}`,
        access.__kind === 'External' ? 'EXTERNAL' : 'INTERNAL_EXTERNAL',
      )
    }
  }
  return { entries, permissions }
}

type Client = { query(text: string, variables?: object): Promise<any> }

export async function stateAt({ query }: Client, height: number) {
  const entries = new Map<string, string>()
  for (let page: any = { hasMore: true }; page.hasMore;) {
    const text = `query ($at: At, $after: Cursor) {
      entries(at: $at, after: $after) { cursor hasMore entries { game player route key { hex } value { hex } } }
    }`
    page = (await query(text, { at: { height }, after: page.cursor })).entries
    for (const entry of page.entries) entries.set(entryId(entry), entry.value.hex)
  }
  const { permissions } = await query('query ($at: At) { permissions(at: $at) { game account access } }', {
    at: { height },
  })
  return {
    entries,
    permissions: new Map(permissions.map(({ game, account, access }: any) => [`${game} ${keyOf(account)}`, access])),
  }
}

export async function expectTruthAt(client: Client, recording: Recording, heights: number[]): Promise<void> {
  for (const height of heights)
    expect(await stateAt(client, height), `block ${height}`).toEqual(truthAt(recording, height))
}

export const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index)

/** A client's copy of the state, from feed messages alone. A change that is lost or told twice shows in `faults`. */
export class Mirror {
  entries = new Map<string, string>()
  messages: any[] = []
  faults: string[] = []
  cursor?: string

  apply = (message: any) => {
    this.messages.push(message)
    if (message.reset) this.entries.clear()
    for (const change of message.changes) {
      const id = entryId(change)
      if (message.kind !== 'SNAPSHOT' && change.previous?.hex !== this.entries.get(id))
        this.faults.push(`${message.kind} ${change.id}`)
      if (change.value) this.entries.set(id, change.value.hex)
      else this.entries.delete(id)
    }
    this.cursor = message.cursor
  }

  /** Long-polls until it has caught up. */
  async poll({ query }: Client, variables: { filter?: object; finality?: string } = {}): Promise<void> {
    const text = `query ($after: Cursor, $filter: Filter, $finality: Finality! = BEST) {
      feed(after: $after, filter: $filter, finality: $finality, snapshot: true) { cursor messages { ${MESSAGE} } }
    }`
    for (let count = 1; count > 0;) {
      const { feed } = await query(text, { ...variables, after: this.cursor })
      feed.messages.forEach(this.apply)
      this.cursor = feed.cursor
      count = feed.messages.length
    }
  }

  expectToHold(entries: Map<string, string>): void {
    expect(this.faults).toEqual([])
    expect(this.entries).toEqual(entries)
  }
}

/** Every row of every view for analysts, and of the tables that only the API reads. */
export async function contentsOf(database: { query(text: string): Promise<any[]> }): Promise<Record<string, string[]>> {
  const views = await database.query(
    "select 'analytics.' || viewname as name from pg_views where schemaname = 'analytics'",
  )
  const contents: Record<string, string[]> = {}
  // An account's id depends on how blocks were batched.
  const entries = '(select id, game, key_id, height, route, player, key from store.entries)'
  const changeCounts = `(select game, b.height, store.changes_up_to(game, b.height) - store.changes_up_to(game, b.height - 1)
    from (select game from store.games union select -1) games, store.blocks b where b.height % 7 = 0)`
  for (const name of [...views.map((view) => view.name), entries, 'store.game_keys', changeCounts]) {
    contents[name] = (await database.query(`select t::text as row from ${name} t`)).map(({ row }) => row).sort()
  }
  return { ...contents, ...(await scoresOf(database, 7)) }
}

/** The index of scores at every `stride`th block. Its rows depend on how blocks were batched, and what they say does not. */
export async function scoresOf(database: { query(text: string): Promise<any[]> }, stride = 1) {
  const scores = await database.query(
    `select (entry, key_id, size, score, b.height)::text as row from store.scores s
     join store.blocks b on b.height >= s.height and b.height < s.until and b.height % ${stride} = 0`,
  )
  const counts = await database.query(
    `select (key_id, size, is_finite, at, count)::text as row from (
       select distinct on (key_id, size, is_finite, b.height)
         key_id, size, is_finite, b.height as at, earlier + gained[width_bucket(b.height, heights)] as count
       from store.score_counts c join store.blocks b on b.height >= c.height and b.height % ${stride} = 0
       order by key_id, size, is_finite, b.height, c.height desc
     ) counts where count <> 0`,
  )
  const sorted = (rows: { row: string }[]) => rows.map(({ row }) => row).sort()
  return { scores: sorted(scores), scoreCounts: sorted(counts) }
}
