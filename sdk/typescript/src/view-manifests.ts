import { addressFormOf } from './address'
import { Backoff } from './backoff'
import type { Bytes } from './bytes'
import { declarationOf } from './manifest/declaration-of'
import type { Manifest } from './manifest/format'
import { parse } from './manifest/parse'
import { read, type Reading } from './manifest/read'
import { MANIFEST } from './selections'
import type { Connection } from './transport/connection'
import type { GameManifest, Place } from './types'

/** What reading a value needs that is not in the chain's storage. */
export interface ServerFacts {
  ss58Prefix: number
  accountSize: number | null
  standIns: GameManifest[]
}

const LONGEST_WAIT_MS = 600_000

/**
 * Resolves once it has told the facts. It goes on asking, ever more rarely, until `ended`: an indexer takes in a new
 * configuration after its API is up, or in another process, so no lost connection marks the moment.
 */
export async function followServerFacts(
  connection: Connection,
  games: number[] | undefined,
  onFacts: (facts: ServerFacts) => void,
  { signal, ended }: { signal: AbortSignal; ended: AbortSignal },
): Promise<void> {
  type Reply = { status: Omit<ServerFacts, 'standIns'>; standInManifests: GameManifest[] }
  const query = `query($games:[GameId!]){status{ss58Prefix accountSize}standInManifests(games:$games)${MANIFEST}}`
  const ask = async (until: AbortSignal) => {
    const { status, standInManifests } = await connection.request<Reply>(query, { games }, until)
    onFacts({ ...status, standIns: standInManifests })
  }
  const keepAsking = async () => {
    const backoff = new Backoff({ minMs: connection.options.retry?.maxMs ?? 15_000, maxMs: LONGEST_WAIT_MS })
    // A failure here is the feed's too, which reports it.
    for (await backoff.wait(ended); !ended.aborted; await backoff.wait(ended)) await ask(ended).catch(() => {})
  }
  await ask(signal)
  void keepAsking()
}

/** The manifests that hold at a view's block. */
export class ViewManifests {
  /** Only those that were needed: a view over all games is sent every stranger's. */
  private readonly parsed = new WeakMap<Bytes, Manifest>()

  constructor(
    public facts: ServerFacts,
    /** The value of `$manifest`, by game. */
    readonly published = new Map<number, Bytes>(),
  ) {}

  publish(game: number, value: Bytes | null): void {
    if (value) this.published.set(game, value)
    else this.published.delete(game)
  }

  of(game: number): Manifest | null {
    const value = this.published.get(game)
    if (value && !this.parsed.has(value)) this.parsed.set(value, parse(value.bytes))
    const own = value && this.parsed.get(value)
    return own?.problem === null ? own : (this.facts.standIns.find((standIn) => standIn.game === game) ?? null)
  }

  read({ game, player, route, key }: Place, value: Bytes | null): Reading {
    const declared = declarationOf(this.of(game), { scope: player ? 'PLAYER' : 'WORLD', route, key: key.bytes })
    return read(declared, value && value.bytes, addressFormOf(this.facts))
  }
}
