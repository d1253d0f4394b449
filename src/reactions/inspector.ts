import { readChainFacts } from '../heads/chain-facts'
import type { Sql } from '../store/sql'
import { type Manifest, manifestsOf, versionsAt } from '../subjects/metasave/manifests'
import { INT32_MAX } from '../writer/write'
import { findMismatches, gamesOf } from './mismatches'
import type { Rule } from './rule'

/** Holds rules against the newest manifests of the games that they name. */
export class Inspector {
  readonly #games: number[]
  #digests?: string
  #named: string[] = []

  /** An index below `fromHeight` is still catching up, and may lack a manifest that the chain has. */
  constructor(
    private readonly rules: Rule[],
    private readonly fromHeight: number,
  ) {
    this.#games = gamesOf(rules)
  }

  /** Those that the last call did not find. */
  async newMismatches(sql: Sql): Promise<string[]> {
    if (this.#digests === undefined) {
      const caughtUp = await sql.query('select from store.chain where finalized_height >= $1', [this.fromHeight])
      if (caughtUp.length === 0) return []
    }
    const places = this.#games.map((game) => ({ game, height: INT32_MAX }))
    const versions = await versionsAt(sql, places)
    const digests = versions.map((version) => version?.digest).join()
    if (digests === this.#digests) return []
    const published = versions.filter((version) => version !== null)
    const byDigest = new Map<string, Manifest>()
    for await (const [digest, manifest] of manifestsOf(sql, published)) byDigest.set(digest, manifest)
    const byGame = new Map(published.map(({ game, digest }) => [game, byDigest.get(digest)]))
    const { addresses } = (await readChainFacts(sql))!
    const before = this.#named
    this.#named = findMismatches(this.rules, (game) => byGame.get(game) ?? null, addresses)
    this.#digests = digests
    return this.#named.filter((mismatch) => !before.includes(mismatch))
  }
}
